// A gas network's state as two tables, with the pipe law checked again from the network's data.
#pragma once

#include "../../oracles/gas.hpp"
#include "log.hpp"

namespace slr::views {

inline void print_network(std::ostream& out, const gas::Network& network, const Problem& problem,
                          const Result& result) {
  std::ptrdiff_t width = 4;
  for (const gas::Node& node : network.nodes) width = std::max(width, std::ssize(node.name));
  for (const gas::Arc& arc : network.arcs) width = std::max(width, std::ssize(arc.name));
  const auto row = [&](const std::string& name, const std::string& a, const std::string& b,
                       const std::string& remark) {
    out << padded(name, -width) << padded(a, 16) << padded(b, 16) << "   " << remark << '\n';
  };
  out << '\n';
  row("node", "pressure, bar", "supply, kg/s", "allowed, bar");
  Vector supply(network.nodes.size());
  for (Index a = 0; a < network.arcs.size(); ++a)
    supply[network.arcs[a].from] += result[network.flow(a)],
        supply[network.arcs[a].to] -= result[network.flow(a)];
  for (Index u = 0; u < network.nodes.size(); ++u) {
    const gas::Node& node = network.nodes[u];
    row(node.name, fixed(result.x[u], 3), fixed(supply[u], 3),
        text(node.pressure.lower, 6) + " to " + text(node.pressure.upper, 6));
  }
  out << '\n';
  row("arc", "flow, kg/s", "change, bar", "kind");
  std::pair<double, std::string> worst{-1, ""};
  for (Index a = 0; a < network.arcs.size(); ++a) {
    const gas::Arc& arc = network.arcs[a];
    const double flow = result[network.flow(a)], inlet = result.x[arc.from],
                 outlet = result.x[arc.to];
    std::string kind = std::array{"pipe", "short pipe", "valve", "compressor", "control valve"}.at(
        static_cast<Index>(arc.kind));
    if (arc.kind == gas::Kind::valve) {
      const auto open =
          std::ranges::find(problem.names, "open[" + arc.name + "]") - problem.names.begin();
      kind += result.x[static_cast<Index>(open)] == 1 ? ", open" : ", closed";
    }
    if (arc.kind == gas::Kind::compressor) kind += outlet - inlet > 1e-6 ? ", running" : ", idle";
    if (arc.kind == gas::Kind::pipe)
      worst = std::max(worst, {std::abs(network.pipe(arc).outlet(inlet, flow) - outlet), arc.name});
    row(arc.name, fixed(flow, 3), fixed(outlet - inlet, 3), kind);
  }
  out << "\nTotal compression: " << fixed(result.objective, 3) << " bar.\n";
  if (worst.first >= 0)
    out << "Largest error in the pipe law: " << text(worst.first, 3) << " bar, in " << worst.second
        << ". Errors add up along a path.\n";
}

}  // namespace slr::views
