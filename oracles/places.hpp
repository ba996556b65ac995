// Gives an error of a run its place in the model file.
#pragma once

#include "statements.hpp"

namespace slr {

// Runs `work`. An error that starts with the name of a statement gets that statement's place.
inline Result with_places(const Model& model, const std::function<Result()>& work) {
  const auto place_of = [&](const std::string& message) -> std::string {
    const std::string name = message.substr(0, message.find_first_of(" :#"));
    const auto row = std::ranges::find(model.statements, name, &Statement::name);
    if (row == model.statements.end() || row->offset == 0) return "";
    return model.source.place(row->offset) + ": ";
  };
  try {
    return work();
  } catch (const Contradiction& error) {
    throw Contradiction(place_of(error.what()) + error.what(), error.excess);
  } catch (const Error& error) {
    if (place_of(error.what()).empty()) throw;
    throw Error(place_of(error.what()) + error.what());
  }
}

}  // namespace slr
