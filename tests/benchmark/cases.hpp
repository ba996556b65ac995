// The case studies of Sections 4 and 5, run as the command line runs them.
#pragma once

#include "extras/speed/bilevel.hpp"
#include "extras/speed/gas.hpp"
#include "extras/views/log.hpp"
#include "oracles/basblib.hpp"
#include "oracles/gas_instances.hpp"

using namespace slr;
using views::fixed;

inline Master master_for(bool fast, double tie = 0) {
  return fast ? speed::tree_master(tie) : speed::automatic_master(nullptr, tie);
}

inline Result run_bilevel(const std::string& name, double epsilon, bool fast, double seconds,
                          bilevel::Constants constants = bilevel::Constants::box) {
  const Model file = read_model(Source::read("examples/bilevel/" + name + ".mod"));
  return speed::solve(bilevel::Reader(file).read(),
                      {.epsilon = epsilon,
                       .lambda = 0.5,
                       .time_limit = seconds,
                       .master = master_for(fast, speed::bilevel_tie(epsilon))},
                      {.fast = fast}, constants);
}

inline Result run_gas(const gas::Network& network, Options options, bool fast) {
  options.master = master_for(fast);
  return speed::solve(network, options, {.fast = fast});
}

inline const std::map<std::string, double> bilevel_optima{
    {"as_1981_01", -6600}, {"b_1998_02", 0},   {"b_1998_03", 0}, {"b_1998_04", 451.0 * 451 / 2501},
    {"b_1998_05", 1},      {"d_1978_01", -1},  {"d_2000_01", 0}, {"fl_1995_01", -2.25},
    {"sa_1981_01", 100},   {"sa_1981_02", 225}};
