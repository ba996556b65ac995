// A gas network's state as tables: the compressors, the nodes, and the other arcs. The pipe law is
// checked again from the network's data.
#pragma once

#include <ostream>

#include "../../oracles/gas.hpp"
#include "format.hpp"
#include "log.hpp"  // Kept for released programs.

namespace slr::views {

class NetworkReport {
 public:
  NetworkReport(const gas::Network& network, const Problem&, const Result& result)
      : network_(network), places_(formulation_of(network).places), result_(result) {}

  void print(std::ostream& out) const {
    Rows compressors{{"compressor", "from", "to", "flow, kg/s", "change, bar", "state"}};
    Rows others{{"arc", "from", "to", "flow, kg/s", "change, bar", "kind"}};
    for (Index a = 0; a < network_.arcs.size(); ++a) {
      if (network_.arcs[a].kind == gas::Kind::compressor)
        compressors.push_back(arc_row(a));
      else
        others.push_back(arc_row(a));
    }
    print_table(out, compressors, 3);
    print_table(out, node_rows(), 1);
    print_table(out, others, 3);
    out << "\nTotal compression: " << fixed(result_.objective, 3) << " bar.\n";
    print_largest_error(out);
  }

 private:
  using Row = std::vector<std::string>;
  using Rows = std::vector<Row>;
  static constexpr double same_pressure = 5e-4;  // bar; the tables show three decimals

  const gas::Network& network_;
  std::vector<gas::ArcPlace> places_;
  const Result& result_;

  // Each row has `names` columns of names, two of numbers, and a remark. The first row is the head.
  static void print_table(std::ostream& out, const Rows& rows, Index names) {
    if (rows.size() == 1) return;
    std::vector<std::ptrdiff_t> widths(names + 2);
    for (const Row& row : rows)
      for (Index c = 0; c < widths.size(); ++c) widths[c] = std::max(widths[c], std::ssize(row[c]));
    out << '\n';
    for (const Row& row : rows) {
      for (Index c = 0; c < widths.size(); ++c)
        out << padded(row[c], c < names ? -widths[c] : widths[c]) << "   ";
      out << row.back() << '\n';
    }
  }

  static std::string about_limits(Interval allowed, double pressure) {
    std::string range = text(allowed.lower, 6) + " to " + text(allowed.upper, 6);
    if (allowed.width() == 0) return range + ", fixed";
    if (pressure < allowed.lower + same_pressure) return range + ", at the lower limit";
    if (pressure > allowed.upper - same_pressure) return range + ", at the upper limit";
    return range;
  }

  Rows node_rows() const {
    Vector supply(network_.nodes.size());
    for (Index a = 0; a < network_.arcs.size(); ++a) {
      supply[network_.arcs[a].from] += result_[network_.flow(a)];
      supply[network_.arcs[a].to] -= result_[network_.flow(a)];
    }
    Rows rows{{"node", "pressure, bar", "supply, kg/s", "allowed, bar"}};
    for (Index u = 0; u < network_.nodes.size(); ++u) {
      const gas::Node& node = network_.nodes[u];
      rows.push_back({node.name, fixed_within(result_.x[u], node.pressure), fixed(supply[u], 3),
                      about_limits(node.pressure, result_.x[u])});
    }
    return rows;
  }

  double change(const gas::Arc& arc) const { return result_.x[arc.to] - result_.x[arc.from]; }

  std::string state(Index a) const {
    const gas::Arc& arc = network_.arcs[a];
    if (arc.kind == gas::Kind::compressor) return change(arc) >= same_pressure ? "running" : "idle";
    const std::optional<Variable> open = places_[a].open;
    if (!open) return gas::name_of(arc.kind);
    return result_[*open] == 1 ? "valve, open" : "valve, closed";
  }

  Row arc_row(Index a) const {
    const gas::Arc& arc = network_.arcs[a];
    return {arc.name,
            network_.nodes[arc.from].name,
            network_.nodes[arc.to].name,
            fixed_within(result_[network_.flow(a)], arc.flow),
            fixed(change(arc), 3),
            state(a)};
  }

  void print_largest_error(std::ostream& out) const {
    const gas::Arc* worst = nullptr;
    double largest = 0;
    for (Index a = 0; a < network_.arcs.size(); ++a) {
      const gas::Arc& arc = network_.arcs[a];
      if (arc.kind != gas::Kind::pipe) continue;
      const double law = network_.pipe(arc).outlet(result_.x[arc.from], result_[network_.flow(a)]);
      const double error = std::isnan(law) ? infinity : std::abs(law - result_.x[arc.to]);
      if (error < largest) continue;
      worst = &arc;
      largest = error;
    }
    if (worst != nullptr)
      out << "Largest error in the pipe law: " << text(largest, 3) << " bar, in " << worst->name
          << ". Errors add up along a path.\n";
  }
};

inline void print_network(std::ostream& out, const gas::Network& network, const Problem& problem,
                          const Result& result) {
  NetworkReport(network, problem, result).print(out);
}

}  // namespace slr::views
