// Who solves M(k): the one choice of master, for the command line, the tests and the benchmark.
#pragma once

#include "tree.hpp"

namespace slr::speed {

// `name` is "big-m", "tree" or "auto". With `fast`, "auto" is the tree master from the start.
// `tie` goes to the tree master, and `note` hears when "auto" changes from big-M to it.
inline Master master_named(const std::string& name, bool fast = false, double tie = 0,
                           const std::function<void(const std::string&)>& note = nullptr) {
  if (name == "big-m") return solve_big_m;
  if (name == "tree") return tree_master(tie);
  if (name != "auto") throw Error("the master must be big-m, tree or auto, not '" + name + "'");
  return fast ? tree_master(tie) : automatic_master(note, tie);
}

}  // namespace slr::speed
