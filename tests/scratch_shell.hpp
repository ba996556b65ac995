// Shell commands as a user types them in a folder of their own.
#pragma once

#include "support.hpp"

// Runs a command in the scratch folder, with `slr` on the path.
inline Outcome in(const Scratch& scratch, const std::string& command) {
  return shell("PATH=$(cd build/ && pwd):$PATH; cd " + scratch.path + " && {\n" + command + "\n}");
}
