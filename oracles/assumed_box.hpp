// What --box assumes of a model.
#pragma once

#include "../slr.hpp"

namespace slr {

// The user's leave to assume |x| ≤ radius where nothing bounds x, and the variables that needed it.
struct AssumedBox {
  double radius = infinity;
  std::vector<std::string> variables{};
  bool is_automatic = false;  // a fast run chooses the radius itself, and leaves it here
};

}  // namespace slr
