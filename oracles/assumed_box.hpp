// What --box assumes of a model.
#pragma once

#include "../slr.hpp"

namespace slr {

// The user's leave to assume |x| ≤ radius where nothing bounds x, and the variables that needed it.
struct AssumedBox {
  double radius = infinity;
  std::vector<std::string> variables{};
};

}  // namespace slr
