// Section 5.1: a stationary gas network as Problem (1). Pressures are in bar and flows in kg/s.
#pragma once

#include "pipe.hpp"

namespace slr::gas {

struct Node {
  std::string name;
  Interval pressure;
  Interval supply{0, 0};  // positive at an entry, negative at an exit
  double x = 0, y = 0;    // for pictures
};

enum class Kind { pipe, short_pipe, valve, compressor, control_valve };

struct Arc {
  Kind kind;
  std::string name;
  Index from, to;
  Interval flow;
  double length = 0, diameter = 0, roughness = 0;  // of a pipe, in m
  double max_difference = infinity;                // of pressure, for the kinds after short_pipe
};

struct Network {
  Gas gas;
  std::vector<Node> nodes{};
  std::vector<Arc> arcs{};

  Index add(const Node& node) { return nodes.push_back(node), nodes.size() - 1; }
  Index add(const Arc& arc) { return arcs.push_back(arc), arcs.size() - 1; }
  Pipe pipe(const Arc& arc) const {
    return {arc.length, arc.diameter, nikuradse(arc.diameter, arc.roughness), gas};
  }
  // In the problem, the pressures come first and the flows second.
  static Variable pressure(Index node) { return {node}; }
  Variable flow(Index arc) const { return {nodes.size() + arc}; }

  void check(const Node& node) const {
    if (!(node.pressure.lower >= 0 && node.pressure.upper * bar < gas.ceiling()))
      throw Error("the pressure at " + node.name + " must stay between 0 and " +
                  text(gas.ceiling() / bar, 4) + " bar, where the gas model holds");
  }
  void check(const Arc& arc) const {
    if (std::max(arc.from, arc.to) >= nodes.size() || arc.from == arc.to)
      throw Error(arc.name + " must join two nodes of the network");
    if (!(arc.flow.lower <= arc.flow.upper && magnitude(arc.flow) < huge &&
          arc.max_difference >= 0))
      throw Error(arc.name + " has impossible bounds on its flow or its pressure difference");
    if (arc.kind == Kind::pipe &&
        !(0 < arc.length && arc.length < 1e8 && 0 < arc.roughness && arc.roughness < arc.diameter &&
          1e-4 < arc.diameter && arc.diameter < 1e4))
      throw Error(arc.name + " has an impossible length, diameter or roughness");
  }
};

// Bounds on each flow from the supplies alone: an arc in no cycle carries what one side supplies.
inline Box flows_outside_cycles(const Network& network) {
  const Index count = network.nodes.size(), none = network.arcs.size();
  std::vector<std::vector<Index>> arcs_at(count);
  for (Index a = 0; a < none; ++a)
    arcs_at[network.arcs[a].from].push_back(a), arcs_at[network.arcs[a].to].push_back(a);
  const auto across = [&](Index a, Index u) {
    return network.arcs[a].from + network.arcs[a].to - u;
  };
  std::vector<Index> order, up(count, none), depth(count, 0);  // a spanning forest, breadth first
  for (Index root = 0, next = 0; root < count; ++root) {
    if (depth[root] == 0) depth[root] = 1, order.push_back(root);
    for (; next < order.size(); ++next)
      for (const Index a : arcs_at[order[next]])
        if (const Index v = across(a, order[next]); depth[v] == 0)
          depth[v] = depth[order[next]] + 1, up[v] = a, order.push_back(v);
  }
  Box flows(none), below(count, exactly(0));
  for (Index n = count; n-- > 0;) {
    const Index u = order[n];
    const Interval own = network.nodes[u].supply;
    below[u] = {below[u].lower + own.lower, below[u].upper + own.upper};
    if (up[u] == none) continue;
    flows[up[u]] = network.arcs[up[u]].from == u ? below[u] : -below[u];
    Interval& parent = below[across(up[u], u)];
    parent = {parent.lower + below[u].lower, parent.upper + below[u].upper};
  }
  for (Index a = 0; a < none; ++a) {  // each arc outside the forest closes a cycle
    Index u = network.arcs[a].from, v = network.arcs[a].to;
    if (up[u] == a || up[v] == a) continue;
    while (u != v) {
      if (depth[u] < depth[v]) std::swap(u, v);
      flows[up[u]] = {}, u = across(up[u], u);
    }
  }
  return flows;
}

inline Problem formulate(const Network& network) {
  Problem problem;
  for (const Node& node : network.nodes) {
    network.check(node);
    problem.add_variable("p[" + node.name + "]");
    problem.bounds.back() = node.pressure;  // crossed bounds make the scenario infeasible
  }
  for (const Arc& arc : network.arcs) network.check(arc);
  const Box forced = flows_outside_cycles(network);
  std::vector<Linear> outflow(network.nodes.size());
  for (Index a = 0; a < network.arcs.size(); ++a) {
    const Arc& arc = network.arcs[a];
    Interval flow = arc.kind == Kind::valve ? hull(arc.flow, exactly(0)) : arc.flow;
    if (arc.kind == Kind::compressor || arc.kind == Kind::control_valve) flow = nonnegative(flow);
    // A forced flow outside the arc's bounds stays out: the balance then shows it infeasible.
    if (!flow.empty()) flow = {flow.nearest(forced[a].lower), flow.nearest(forced[a].upper)};
    const Variable q = problem.add_variable("q[" + arc.name + "]");
    problem.bounds.back() = flow;
    outflow[arc.from] += q, outflow[arc.to] += -q;
  }
  for (Index u = 0; u < network.nodes.size(); ++u)
    problem.add_constraint({outflow[u], network.nodes[u].supply},
                           "balance[" + network.nodes[u].name + "]");  // (16)
  Linear compression;
  for (Index a = 0; a < network.arcs.size(); ++a) {
    const Arc& arc = network.arcs[a];
    const Variable p_u = Network::pressure(arc.from), p_v = Network::pressure(arc.to),
                   q = network.flow(a);
    const double most =
        std::min(arc.max_difference,
                 std::max(hull(problem.bounds[arc.from], problem.bounds[arc.to]).width(), 0.0));
    if (arc.kind == Kind::pipe) {
      add_pipe(problem, network.pipe(arc), p_u, q, p_v, arc.name);  // (21)
    } else if (arc.kind == Kind::short_pipe) {
      problem.add_constraint(p_u == p_v, arc.name);  // (17)
    } else if (arc.kind == Kind::valve) {
      const Variable open = problem.add_integer("open[" + arc.name + "]", 0, 1);
      for (const Constraint& row : {q >= arc.flow.lower * open, q <= arc.flow.upper * open,
                                    p_u - p_v <= most * (1 - open), p_v - p_u <= most * (1 - open)})
        problem.add_constraint(row, arc.name);  // (18)
    } else {
      const Variable change = problem.add_variable("dp[" + arc.name + "]", 0, most);
      const bool raises = arc.kind == Kind::compressor;
      problem.add_constraint(p_v == (raises ? p_u + change : p_u - change),
                             arc.name);  // (19), (20)
      if (raises) compression += change;
    }
  }
  problem.minimize(compression);
  return problem;
}

}  // namespace slr::gas
