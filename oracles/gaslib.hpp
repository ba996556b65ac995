// GasLib's network and scenario files, read into a Network. README.md has the conventions.
#pragma once

#include <set>

#include "gas.hpp"
#include "xml.hpp"

namespace slr::gas {

class GasLibReader {
 public:
  Network network{};
  std::vector<std::string> notes;  // what was ignored or adjusted

  GasLibReader(const Source& net, const Source& scenario) : file_(&net) {
    read_network(xml::Reader(net).document());
    file_ = &scenario;
    read_scenario(xml::Reader(scenario).document());
    if (has_flow_without_unit_)
      notes.push_back("the scenario has flows without a unit; they were read in the network's, " +
                      *flow_units_.begin());
    if (!ignored_.empty())
      notes.push_back("outside the paper's model, and ignored: " + detail::joined(ignored_));
  }

 private:
  using Element = xml::Element;
  using Words = std::initializer_list<std::string_view>;
  enum Quantity { pressure, difference, length, temperature, flow, density, molar_mass };
  static constexpr double largest_number = 1e30;  // keeps the pipe law's powers finite
  static constexpr double least_property = 1e-6;  // of a gas; the pipe law divides by them
  static constexpr double least_alpha = 1e-10;    // per Pa
  static constexpr double rounding_share = 1e-6;  // an imbalance that flows of seven digits have
  static constexpr double largest_share = 1e-3;   // an imbalance that scaling may mend
  static constexpr const char* wrong_network = "; is this scenario for another network?";

  const Source* file_;
  double norm_density_ = 0;
  std::map<std::string, Index> numbers_;  // of the nodes
  std::vector<std::string> kinds_;        // of the nodes: source, sink or innode
  std::set<std::string> ignored_;
  std::set<std::string> flow_units_;  // that the network uses
  bool has_flow_without_unit_ = false;

  [[noreturn]] void fail(const Element& at, const std::string& cause) const {
    file_->fail(at.offset, cause);
  }
  static std::string tag(const Element& e) { return "<" + shortened(e.name) + ">"; }
  static bool is_one_of(std::string_view word, Words words) {
    return std::ranges::count(words, word) > 0;
  }
  const std::string& attribute(const Element& e, const std::string& key) const {
    if (!e.attributes.contains(key)) fail(e, tag(e) + " has no attribute " + key);
    return e.attributes.at(key);
  }
  const Element& child(const Element& e, std::string_view name) const {
    const auto count = std::ranges::count(e.children, name, &Element::name);
    if (count != 1)
      fail(e, tag(e) + " needs one <" + std::string(name) + ">, and has " + std::to_string(count));
    return *std::ranges::find(e.children, name, &Element::name);
  }
  static bool is_temperature(std::string_view name) {
    return name.starts_with("temperature") || name.find("Temperature") != std::string_view::npos;
  }
  // Notes the children that we know but do not use, and refuses those that we do not know. Among
  // `unused`, the word "temperatures" stands for all of them.
  void expect_children(const Element& e, Words used, Words unused = {}) {
    for (const Element& c : e.children) {
      if (is_one_of(c.name, used)) continue;
      const bool is_unused = is_one_of(c.name, unused) ||
                             (is_temperature(c.name) && is_one_of("temperatures", unused));
      if (!is_unused) fail(c, "unknown element " + tag(c) + " in " + tag(e));
      std::string name = shortened(c.name);
      const bool is_used_elsewhere = is_one_of(name, {"pressureMax", "flowMin", "flowMax"});
      if (is_used_elsewhere) name += " of a " + std::string(e.name);
      if (is_one_of(name, {"pipe", "compressorStation", "controlValve", "molarMass", "normDensity",
                           "pseudocriticalPressure"}))
        name.insert(0, "a scenario's ").append(" data");
      ignored_.insert(name);
    }
  }

  double number(const Element& e, const std::string& key) const {
    const std::string_view digits = trimmed(attribute(e, key));
    if (const auto value = parse_number(digits); value && std::abs(*value) < largest_number)
      return *value;
    std::string hint;
    const Index odd = digits.find_first_not_of("0123456789+-.eE");
    if (odd != std::string_view::npos)
      hint = digits[odd] == ',' ? "; if this is a decimal comma, write a point"
                                : ": it has " + describe_character(digits.substr(odd));
    fail(e, "'" + shortened(digits) + "' is not a usable number" + hint);
  }

  struct Unit {
    Quantity quantity;
    std::string_view name;
    double factor, shift = 0;
  };
  // To bar, m, K, kg/s, kg/m³ and kg/kmol.
  std::vector<Unit> units_of(Quantity quantity) const {
    std::vector<Unit> units{{pressure, "bar", 1},
                            {pressure, "barg", 1, 1.01325},
                            {pressure, "Pa", 1 / bar},
                            {difference, "bar", 1},
                            {difference, "barg", 1},
                            {difference, "Pa", 1 / bar},
                            {length, "km", 1000},
                            {length, "m", 1},
                            {length, "meter", 1},
                            {length, "cm", 0.01},
                            {length, "mm", 0.001},
                            {temperature, "K", 1},
                            {temperature, "Celsius", 1, 273.15},
                            {flow, "1000m_cube_per_hour", norm_density_ / 3.6},
                            {flow, "m_cube_per_hour", norm_density_ / 3600},
                            {flow, "m_cube_per_s", norm_density_},
                            {density, "kg_per_m_cube", 1},
                            {molar_mass, "kg_per_kmol", 1}};
    std::erase_if(units, [&](const Unit& unit) { return unit.quantity != quantity; });
    return units;
  }
  Unit unit_of(const Element& e, Quantity quantity) const {
    const std::vector<Unit> units = units_of(quantity);
    if (units.size() == 1 && !e.attributes.contains("unit")) return units[0];
    const std::string_view name = trimmed(attribute(e, "unit"));
    const auto unit = std::ranges::find(units, name, &Unit::name);
    if (unit == units.end()) fail(e, "unknown unit '" + shortened(name) + "' for " + tag(e));
    return *unit;
  }
  double value(const Element& e, Quantity quantity) const {
    const Unit unit = unit_of(e, quantity);
    return unit.factor * number(e, "value") + unit.shift;
  }
  Index node_number(const Element& e, const std::string& key, const std::string& hint = "") const {
    const auto found = numbers_.find(attribute(e, key));
    if (found == numbers_.end())
      fail(e, "the network has no node " + shortened(attribute(e, key)) + hint);
    return found->second;
  }
  void check(const Element& e, const auto& part) const {
    try {
      network.check(part);
    } catch (const Error& error) {
      fail(e, error.what());
    }
  }
  void add(const Element& e, const auto& part) {
    check(e, part);
    network.add(part);
  }

  void read_gas(const Element& nodes) {
    const auto sources =
        static_cast<double>(std::ranges::count(nodes.children, "source", &Element::name));
    if (sources == 0) fail(nodes, "the network has no source");
    const auto mean = [&](std::string_view name, Quantity quantity) {
      double sum = 0;
      for (const Element& e : nodes.children) {
        if (e.name != "source") continue;
        if (value(child(e, name), quantity) < least_property)
          fail(child(e, name), std::string(name) + " must be positive");
        sum += value(child(e, name), quantity);
      }
      return sum / sources;
    };
    norm_density_ = mean("normDensity", density);
    network.gas = Gas::of(mean("gasTemperature", temperature), mean("molarMass", molar_mass),
                          mean("pseudocriticalPressure", pressure),
                          mean("pseudocriticalTemperature", temperature));
    if (std::abs(network.gas.alpha) < least_alpha)
      fail(nodes, "this gas is too close to ideal for the pipe law, which divides by alpha");
  }

  void read_network(const Element& root) {
    if (root.name != "network") fail(root, "expected a <network> but found " + tag(root));
    expect_children(root, {"information", "nodes", "connections"});
    const Element& nodes = child(root, "nodes");
    expect_children(nodes, {"source", "sink", "innode"});
    read_gas(nodes);
    for (const Element& e : nodes.children) read_node(e);
    std::set<std::string> names;
    for (const Element& e : child(root, "connections").children) {
      read_arc(e);
      if (!names.insert(attribute(e, "id")).second)
        fail(e, "there are two connections " + attribute(e, "id"));
    }
  }

  void collect_flow_units(const Element& e) {
    for (const Element& c : e.children)
      if (is_one_of(c.name, {"flowMin", "flowMax"}) && c.attributes.contains("unit"))
        flow_units_.emplace(trimmed(attribute(c, "unit")));
  }

  void read_node(const Element& e) {
    collect_flow_units(e);
    expect_children(e,
                    {"pressureMin", "pressureMax", "gasTemperature", "normDensity", "molarMass",
                     "pseudocriticalPressure", "pseudocriticalTemperature"},
                    {"height", "flowMin", "flowMax", "calorificValue", "coefficient-A-heatCapacity",
                     "coefficient-B-heatCapacity", "coefficient-C-heatCapacity"});
    Node node{attribute(e, "id"),
              {value(child(e, "pressureMin"), pressure), value(child(e, "pressureMax"), pressure)}};
    if (node.pressure.empty()) fail(e, "pressureMin is above pressureMax");
    if (e.attributes.contains("x") && e.attributes.contains("y")) {
      node.x = number(e, "x");
      node.y = number(e, "y");
    }
    if (!numbers_.emplace(node.name, network.nodes.size()).second)
      fail(e, "there are two nodes " + node.name);
    kinds_.emplace_back(e.name);
    add(e, node);
  }

  void read_arc(const Element& e) {
    static const std::map<std::string_view, Kind> kinds{{"pipe", Kind::pipe},
                                                        {"shortPipe", Kind::short_pipe},
                                                        {"resistor", Kind::short_pipe},
                                                        {"valve", Kind::valve},
                                                        {"compressorStation", Kind::compressor},
                                                        {"controlValve", Kind::control_valve}};
    if (!kinds.contains(e.name)) fail(e, "unknown element " + tag(e) + " among the connections");
    collect_flow_units(e);
    if (e.name == "resistor") ignored_.insert("the loss in a resistor");
    expect_children(
        e, {"flowMin", "flowMax", "length", "diameter", "roughness", "pressureDifferentialMax"},
        {"pressureMax", "heatTransferCoefficient", "speedLimit", "path", "dragFactor",
         "pressureLoss", "dragFactorIn", "dragFactorOut", "diameterIn", "diameterOut",
         "pressureDifferentialMin", "pressureSet", "pressureInMin", "pressureOutMax",
         "pressureLossIn", "pressureLossOut", "increasedOutputTemperature",
         "cooledOutputTemperature"});
    Arc arc{kinds.at(e.name),
            attribute(e, "id"),
            node_number(e, "from"),
            node_number(e, "to"),
            {value(child(e, "flowMin"), flow), value(child(e, "flowMax"), flow)}};
    const bool is_one_way = arc.kind == Kind::compressor || arc.kind == Kind::control_valve;
    if (is_one_way && arc.flow.lower < 0)
      ignored_.insert("the negative flowMin of a " + std::string(e.name) + " (0 is used)");
    if (arc.kind == Kind::pipe) {
      arc.length = value(child(e, "length"), length);
      arc.diameter = value(child(e, "diameter"), length);
      arc.roughness = value(child(e, "roughness"), length);
    }
    for (const Element& c : e.children)
      if (c.name == "pressureDifferentialMax" && arc.kind != Kind::compressor)
        arc.max_difference = value(c, difference);
    add(e, arc);
  }

  // The schema's default for a flow is m³/s. But GasLib-39, whose scenarios give no unit, means
  // that of its network.
  void add_unit_of_network(Element& e) {
    if (flow_units_.size() != 1)
      fail(e, tag(e) + " has no attribute unit, and the network has no single unit for its flows");
    e.attributes["unit"] = *flow_units_.begin();
    has_flow_without_unit_ = true;
  }

  Interval bounds(const Element& node, std::string_view name, Quantity quantity) {
    Interval result;
    for (Element e : node.children) {
      if (e.name != name) continue;
      if (quantity == flow && !e.attributes.contains("unit")) add_unit_of_network(e);
      const std::string& side = attribute(e, "bound");
      if (!is_one_of(side, {"lower", "upper", "both"}))
        fail(e, "bound must be lower, upper or both");
      if (side != "upper") result.lower = std::max(result.lower, value(e, quantity));
      if (side != "lower") result.upper = std::min(result.upper, value(e, quantity));
      if (result.empty()) fail(e, "the lower bound is above the upper bound");
    }
    return result;
  }

  void read_scenario(const Element& root) {
    if (root.name != "boundaryValue")
      fail(root, "expected a <boundaryValue> but found " + tag(root));
    expect_children(root, {"scenario"});
    const Element& scenario = child(root, "scenario");
    expect_children(scenario, {"node", "innode"},
                    {"pipe", "compressorStation", "controlValve", "power", "molarMass", "meta",
                     "temperatures", "contractDate", "dataDate", "usesInterruptibleCap",
                     "reducedMunicipalUtility", "scenarioProbability", "activeContract"});
    std::vector<bool> seen(kinds_.size());
    for (const Element& e : scenario.children) {
      if (!is_one_of(e.name, {"node", "innode"})) continue;
      const Index u = node_number(e, "id", wrong_network);
      if (seen[u]) fail(e, "the scenario has " + network.nodes[u].name + " twice");
      seen[u] = true;
      read_nomination(e, network.nodes[u], kinds_[u]);
    }
    for (Index u = 0; u < seen.size(); ++u)
      if (!seen[u] && kinds_[u] != "innode")
        fail(scenario, "the scenario has no flow for " + network.nodes[u].name + wrong_network);
    balance(scenario);
  }

  std::string type_of(const Element& e) const {
    return e.name == "innode" ? "innode" : attribute(e, "type");
  }
  // The kind of node that a scenario's `type` stands for.
  std::string kind_of(const Element& e) const {
    const std::string type = type_of(e);
    if (type == "entry") return "source";
    if (type == "exit") return "sink";
    // The first release took any other word for an inner node. With a flow, it is a misspelling.
    if (type != "innode" && std::ranges::count(e.children, "flow", &Element::name) > 0)
      fail(e, "unknown type '" + shortened(type) + "'; it must be entry, exit or innode");
    return "innode";
  }

  // By GasLib's schema, each bound in an <innode> takes the place of the network's.
  void read_pressure(const Element& e, Node& node) {
    const Interval given = bounds(e, "pressure", pressure);
    if (e.name == "innode" && std::isfinite(given.lower)) node.pressure.lower = given.lower;
    if (e.name == "innode" && std::isfinite(given.upper)) node.pressure.upper = given.upper;
    node.pressure = intersect(node.pressure, given);
    check(e, node);
  }

  void read_nomination(const Element& e, Node& node, const std::string& kind) {
    expect_children(e, {"pressure", "flow"},
                    {"contractPressureMin", "contractPressureMax", "temperatures", "calorificValue",
                     "normDensity", "molarMass", "power", "pseudocriticalPressure",
                     "coefficient-A-heatCapacity", "coefficient-B-heatCapacity",
                     "coefficient-C-heatCapacity", "activeContract"});
    if (kind_of(e) != kind)
      fail(e, node.name + " is a " + kind + " of the network, not an '" + type_of(e) + "'" +
                  wrong_network);
    read_pressure(e, node);
    const Interval amount = bounds(e, "flow", flow);
    if (kind == "innode") {
      if (amount.distance(0) > 0) fail(e, node.name + " is an inner node, and takes no flow");
      return;
    }
    if (!amount.bounded())
      fail(e, "the flow at " + node.name + " needs a lower and an upper bound");
    node.supply = scaled(kind == "source" ? 1 : -1, amount);
  }

  void balance(const Element& scenario) {
    double in = 0;
    double out = 0;
    for (const Node& node : network.nodes) {
      if (node.supply.width() > 0) return;  // a range leaves the balance to the model
      if (node.supply.lower > 0)
        in += node.supply.lower;
      else
        out -= node.supply.lower;
    }
    if (in == out) return;
    const double share = std::abs(in - out) / std::max(in, out);
    const std::string finding = "the scenario is out of balance by " + text(100 * share, 3) +
                                "%: " + text(in, 8) + " kg/s enter and " + text(out, 8) + " leave";
    if (share > largest_share) fail(scenario, finding);
    if (share > rounding_share) notes.push_back(finding + "; the entries were scaled to match");
    for (Node& node : network.nodes)
      if (node.supply.lower > 0) node.supply = scaled(out / in, node.supply);
  }
};

}  // namespace slr::gas
