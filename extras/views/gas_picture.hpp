// A gas network in the manner of the paper's Figures 3 and 4, with a solution's pressures and
// flows.
#pragma once

#include "../../oracles/gas.hpp"
#include "plot.hpp"

namespace slr::views {

// Where each node goes in a panel. Equal steps between the distinct coordinates keep small
// networks legible; one without coordinates goes on a circle.
inline Points node_pixels(const gas::Network& network) {
  const auto spread = [&](double gas::Node::*axis, double from, double to) {
    std::map<double, double> ranks;
    for (const gas::Node& node : network.nodes) ranks[node.*axis] = 0;
    double rank = 0;
    for (auto& entry : ranks)
      entry.second = ranks.size() == 1
                         ? (from + to) / 2
                         : from + (to - from) * rank++ / static_cast<double>(ranks.size() - 1);
    return ranks;
  };
  const auto xs = spread(&gas::Node::x, 36, Plot::width - 36),
             ys = spread(&gas::Node::y, Plot::height - 30, 95);
  Points pixels;
  for (const gas::Node& node : network.nodes) {
    const double angle =
        6.2832 * static_cast<double>(pixels.size()) / static_cast<double>(network.nodes.size());
    pixels.emplace_back(xs.at(node.x), ys.at(node.y));
    if (xs.size() + ys.size() == 2)
      pixels.back() = {Plot::width / 2 + 260 * std::cos(angle), 250 + 150 * std::sin(angle)};
  }
  return pixels;
}

// A panel for image(), or for History::extra. `x` may be empty.
inline std::string network_picture(const gas::Network& network, const Vector& x) {
  const Points at = node_pixels(network);
  const bool small = network.nodes.size() <= 50;  // larger ones show their numbers as tooltips only
  const std::string halo = attribute("stroke", "white") + attribute("stroke-width", 3) +
                           attribute("paint-order", "stroke");
  const std::array<std::string, 5> styles{paint("none", blue, 3), paint("none", grey, 3, "2 2"),
                                          paint("none", green, 3, "7 3"), paint("none", red, 7),
                                          paint("none", orange, 7, "3 2")};
  const auto node_marker = [](std::pair<double, double> pixel, double supply, double size) {
    return marker(pixel,
                  supply > 0   ? 3
                  : supply < 0 ? 4
                               : 12,
                  supply == 0 ? 0.6 * size : size,
                  paint(supply > 0   ? "black"
                        : supply < 0 ? sky
                                     : "white",
                        "black"));
  };
  std::string drawing, words;
  for (Index a = 0; a < network.arcs.size(); ++a) {
    const gas::Arc& arc = network.arcs[a];
    const double flow = x.empty() ? 0 : x[network.flow(a).index];
    const auto [x0, y0] = at[flow < 0 ? arc.to : arc.from];
    const auto [x1, y1] = at[flow < 0 ? arc.from : arc.to];
    const double mx = (x0 + x1) / 2, my = (y0 + y1) / 2, length = std::hypot(x1 - x0, y1 - y0),
                 dx = 6 * (x1 - x0) / length, dy = 6 * (y1 - y0) / length;
    const std::string arrow = path({{mx + dx, my + dy},
                                    {mx - dx - 0.8 * dy, my - dy + 0.8 * dx},
                                    {mx - dx + 0.8 * dy, my - dy - 0.8 * dx}},
                                   true);
    drawing += group(
        "", "<title>" +
                escaped(shortened(arc.name) + (x.empty() ? "" : ": " + fixed(flow, 2) + " kg/s")) +
                "</title>" +
                path({{x0, y0}, {x1, y1}}, false, styles.at(static_cast<Index>(arc.kind))) +
                (small && std::abs(flow) > 1e-6 ? arrow : ""));
    if (small && !x.empty())
      words += label(mx + (std::abs(dy) > 4 ? 18 : 0), my + (std::abs(dy) > 4 ? 4 : 18),
                     fixed(std::abs(flow), 0), "middle",
                     attribute("fill", blue) + attribute("font-style", "italic"));
  }
  for (Index u = 0; u < network.nodes.size(); ++u) {
    const gas::Node& node = network.nodes[u];
    drawing += group(
        "", "<title>" +
                escaped(shortened(node.name) + (x.empty() ? "" : ": " + fixed(x[u], 2) + " bar")) +
                "</title>" + node_marker(at[u], node.supply.centre(), small ? 8 : 4));
    if (small && !x.empty())
      words += label(at[u].first, at[u].second - 11, fixed(x[u], 1), "middle",
                     attribute("font-weight", "bold"));
    if (network.nodes.size() <= 25)
      words += label(at[u].first, at[u].second - (x.empty() ? 11 : 23), shortened(node.name, 10),
                     "middle", attribute("font-size", 10));
  }
  std::string legend = label(
      Plot::width / 2, 24,
      x.empty() ? "The network" : "The solution: pressures in bar (bold), flows in kg/s (italic)",
      "middle", attribute("font-size", 18) + attribute("font-weight", "bold"));
  const std::array<std::string, 7> entries{"pipe",          "short pipe", "valve", "compressor",
                                           "control valve", "entry",      "exit"};
  double left = 12;
  for (Index n = 0; n < entries.size();
       left += 36 + 6.3 * static_cast<double>(entries.at(n++).size()))
    legend += (n < 5 ? path({{left, 48}, {left + 20, 48}}, false, styles.at(n))
                     : node_marker({left + 12, 48}, n == 5 ? 1 : -1, 7)) +
              label(left + 24, 53, entries.at(n), "start", attribute("font-size", 13));
  return legend + drawing + group(halo + attribute("font-size", 12), words);
}

}  // namespace slr::views
