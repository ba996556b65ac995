// Gives an error of a run its place in the model file.
#pragma once

#include "statements.hpp"

namespace slr {

// Runs `work`. An error that a statement owns gets that statement's place.
inline Result with_places(const Model& model, const std::function<Result()>& work) {
  try {
    return work();
  } catch (Error& error) {
    const auto row = std::ranges::find(model.statements, error.owner, &Statement::name);
    if (row == model.statements.end() || row->offset == 0) throw;
    std::runtime_error& message = error;  // changed in place, so the error keeps its kind
    message = std::runtime_error(model.source.place(row->offset) + ": " + error.what());
    throw;
  }
}

}  // namespace slr
