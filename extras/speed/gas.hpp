// Gas networks, faster: a second kind of sloped box for pipes.
//
// Near the speed of sound the derivatives explode, and beyond it there are none, so the bands of
// slopes.hpp are wide or missing. But p_v − p_u still falls with the flow, and by (29) it rises
// with p_u for a positive flow and falls for a negative one. So two corners give its exact range:
// a band of slope 1 in p_u. Each box keeps the narrower of its two bands.
#pragma once

#include "../../oracles/gas.hpp"
#include "speed.hpp"

namespace slr::speed {

inline void band_of_pressure_drop(const gas::Pipe& pipe, Cell& cell) {
  const Interval p = cell.box[0], q = cell.box[1];
  const auto gain = [&](double inlet, double flow, double if_choked) {
    const double outlet = pipe.outlet(inlet, flow);
    return std::isnan(outlet) ? if_choked : outlet - inlet;
  };
  set_band(cell, {1, 0}, p.centre(),
           {gain(q.upper > 0 ? p.lower : p.upper, q.upper, -infinity) - cell.error,
            gain(q.lower > 0 ? p.upper : p.lower, q.lower, infinity) + cell.error});
}

inline Result solve(const gas::Network& network, const Options& options,
                    const Settings& settings = {}) {
  auto [problem, places] = formulation_of(network);
  for (Index a = 0; a < places.size(); ++a) {
    const std::optional<Index> i = places[a].nonlinearity;
    if (!settings.fast || !i) continue;
    also_tighten(problem.nonlinearities[*i],
                 [pipe = network.pipe(network.arcs[a])](const Estimate&, Cell& cell) {
                   band_of_pressure_drop(pipe, cell);
                 });
  }
  return solve(problem, options, settings);
}

}  // namespace slr::speed
