// The paper's two networks with their standard nominations, restated from GasLib (CC BY 3.0):
// Schmidt et al., "GasLib — A Library of Gas Network Instances", Data 2(4), 2017, and Pfetsch et
// al., "Validation of Nominations in Gas Network Optimization", ZIB Report 12-41, 2012.
#pragma once

#include "gas.hpp"

namespace slr::gas {

struct NodeRow {
  const char* name;
  double x, y, least, most, supply = 0;  // bar; 1000 m³/h
};
struct ArcRow {
  Kind kind;
  const char *name, *from, *to;
  double least, most;                      // 1000 m³/h
  double size = infinity;                  // a pipe's km, or a valve's largest difference in bar
  double diameter = 0.5, roughness = 0.1;  // m; mm
};

inline Network from_rows(Gas gas, const std::vector<NodeRow>& nodes,
                         const std::vector<ArcRow>& arcs) {
  constexpr double mass = 0.785 / 3.6;  // kg/s in 1000 m³/h
  Network network{gas};
  std::map<std::string, Index> numbers;
  for (const NodeRow& n : nodes)
    numbers[n.name] =
        network.add(Node{n.name, {n.least, n.most}, exactly(mass * n.supply), n.x, n.y});
  for (const ArcRow& a : arcs)
    network.add(Arc{a.kind,
                    a.name,
                    numbers.at(a.from),
                    numbers.at(a.to),
                    {mass * a.least, mass * a.most},
                    a.size * 1000,
                    a.diameter,
                    a.roughness / 1000,
                    a.size});
  return network;
}

// clang-format off
inline Network gaslib_11() {
  using enum Kind;
  return from_rows(Gas::of(283.15, 18.5674, 45.9293457336, 188.549758911), {
    {"entry01", 0, 0, 40, 70, 160},       {"entry03", 200, 0, 40, 70, 0},
    {"entry02", 600, -300, 40, 70, 140},  {"exit01", 600, 300, 40, 70, -100},
    {"exit02", 1141, 141, 40, 60, -120},  {"exit03", 1141, -141, 40, 60, -80},
    {"N01", 400, 0, 40, 70}, {"N02", 600, 100, 40, 70}, {"N03", 600, -100, 40, 70},
    {"N04", 800, 0, 40, 70}, {"N05", 1000, 0, 40, 70}}, {
    {pipe, "pipe01_entry01_entry03", "entry01", "entry03", -1100, 1100, 55},
    {pipe, "pipe02_N01_N02", "N01", "N02", -1100, 1100, 55},
    {pipe, "pipe03_entry02_N03", "entry02", "N03", -1100, 1100, 55},
    {pipe, "pipe04_N02_exit01", "N02", "exit01", -1100, 1100, 55},
    {pipe, "pipe05_N02_N04", "N02", "N04", -1100, 1100, 55},
    {pipe, "pipe06_N03_N04", "N03", "N04", -1100, 1100, 55},
    {pipe, "pipe07_N05_exit02", "N05", "exit02", -1100, 1100, 55},
    {pipe, "pipe08_N05_exit03", "N05", "exit03", -1100, 1100, 55},
    {valve, "V01_N01_N03", "N01", "N03", -1100, 1100, 120},
    {compressor, "CS01_entry03_N01", "entry03", "N01", 0, 1100},
    {compressor, "CS02_N04_N05", "N04", "N05", 0, 1100}});
}

inline Network gaslib_24() {
  using enum Kind;
  const Gas mean = Gas::of(283.15, (2 * 19.5 + 18.5674) / 3, (44.5 + 2 * 44.9160957336) / 3,
                           (190 + 2 * 188.549758911) / 3);
  return from_rows(mean, {
    {"entry03", -100, 500, 30, 70, 180.56},  {"entry01", -200, 300, 30, 70, 226.614},
    {"entry02", -100, 400, 30, 70, 137.15},  {"exit01", 250, 400, 30, 70, -100},
    {"exit02", 500, 100, 20, 35, -100},      {"exit03", 700, 400, 30, 70, -122.162},
    {"exit04", 700, 200, 30, 70, -122.162},  {"exit05", 125, 100, 30, 70, -100},
    {"N101", -150, 300, 30, 70}, {"N01", -100, 300, 30, 70}, {"N04", -50, 300, 30, 70},
    {"N05", 0, 300, 30, 70},     {"N05a", 75, 300, 30, 70},  {"N05b", 175, 300, 30, 70},
    {"N05c", 125, 400, 30, 70},  {"N05d", 125, 200, 30, 70}, {"N06", 250, 300, 30, 70},
    {"N08", 300, 300, 30, 70},   {"N09", 350, 300, 30, 70},  {"N10", 425, 400, 30, 70},
    {"N11", 425, 200, 30, 70},   {"N12", 425, 100, 30, 70},  {"N13", 500, 300, 30, 70},
    {"N16", 575, 300, 30, 70}}, {
    {pipe, "L101", "entry03", "entry02", 0, 738, 50, 1.1, 0.01},
    {pipe, "L102", "N05d", "exit05", 0, 738, 50, 1.1, 0.01},
    {pipe, "L01", "entry01", "N101", 0, 738, 50, 1.1, 0.01},
    {short_pipe, "re01", "N101", "N01", 0, 3000},
    {pipe, "L04", "N01", "N04", 0, 1458, 0.01, 2.1, 0.01},
    {pipe, "L07a", "N05", "N05a", 0, 1620, 30, 0.9, 0.01},
    {pipe, "L07b", "N05a", "N05c", 0, 1620, 30, 0.9, 0.01},
    {pipe, "L07d", "N05c", "N05b", 0, 1620, 30, 0.9, 0.01},
    {pipe, "L07c", "N05a", "N05d", 0, 1620, 30, 0.9, 0.01},
    {pipe, "L07e", "N05d", "N05b", 0, 1620, 30, 0.9, 0.01},
    {pipe, "L07f", "N05b", "N06", 0, 1620, 30, 0.9, 0.01},
    {pipe, "L08", "N06", "exit01", 0, 425, 30, 0.9, 0.01},
    {pipe, "L09", "N06", "N08", 0, 1080, 30, 0.9, 0.01},
    {pipe, "L12", "N09", "N10", 0, 580, 100, 0.9, 0.012},
    {pipe, "L13", "N10", "N13", 0, 540, 50, 0.9, 0.012},
    {pipe, "L14", "N09", "N11", 0, 540, 100, 0.85, 0.012},
    {pipe, "L15", "N11", "N13", 0, 360, 50, 0.85, 0.012},
    {pipe, "L16", "N12", "exit02", 0, 180, 30, 0.5, 0.01},
    {pipe, "L19", "N16", "exit03", 0, 425, 50, 1.1, 0.01},
    {pipe, "L20", "N16", "exit04", 0, 425, 50, 1.1, 0.01},
    {short_pipe, "Conn01", "entry02", "N01", 0, 720},
    {compressor, "CS1", "N04", "N05", 0, 2100},
    {compressor, "CS2", "N08", "N09", 0, 2100},
    {compressor, "CS3", "N13", "N16", 0, 2100},
    {control_valve, "CV01", "N11", "N12", 0, 1000, 10}});
}
// clang-format on

}  // namespace slr::gas
