// The case studies of Sections 4 and 5, run as the command line runs them.
#pragma once

#include "extras/speed/bilevel.hpp"
#include "extras/speed/gas.hpp"
#include "extras/speed/masters.hpp"
#include "extras/views/format.hpp"
#include "oracles/basblib.hpp"
#include "oracles/gas_instances.hpp"

using namespace slr;
using views::fixed;

// A wrong bound is an error. A run that any limit stopped counts as out of time.
inline Result checked(Result result, double minimum) {
  if (result.bound > minimum + 1e-7)
    throw Error("the bound " + text(result.bound) + " cuts off the optimum " + text(minimum));
  if (result.status != Status::solved) result.status = Status::time_limit;
  return result;
}

inline Result run_bilevel(const std::string& name, double epsilon, bool fast, double seconds,
                          bilevel::Constants constants = bilevel::Constants::box) {
  const Model file = read_model(Source::read("examples/bilevel/" + name + ".mod"));
  return speed::solve(bilevel::Reader(file).read(),
                      {.epsilon = epsilon,
                       .lambda = 0.5,
                       .time_limit = seconds,
                       .master = speed::master_named("auto", fast, speed::bilevel_tie(epsilon))},
                      {.fast = fast}, constants);
}

inline Result run_gas(const gas::Network& network, Options options, bool fast) {
  options.master = speed::master_named("auto", fast);
  return speed::solve(network, options, {.fast = fast});
}

inline const std::map<std::string, double> bilevel_optima{
    {"as_1981_01", -6600}, {"b_1998_02", 0},   {"b_1998_03", 0}, {"b_1998_04", 451.0 * 451 / 2501},
    {"b_1998_05", 1},      {"d_1978_01", -1},  {"d_2000_01", 0}, {"fl_1995_01", -2.25},
    {"sa_1981_01", 100},   {"sa_1981_02", 225}};
