// The paper's statements, checked on a run. Each check computes its own side from f and the run's
// record, and calls none of the steps that it checks. Samples are evidence, not proof.
#pragma once

#include "../../oracles/random_problem.hpp"
#include "enumeration.hpp"
#include "json.hpp"

namespace slr::views {

struct Check {
  std::string name, claim, measure;
  Index trials = 0;
  double observed = undefined, bound = undefined;  // the closest call, or the first failure
  std::string witness{};                           // of that failure

  bool fails() const { return !witness.empty(); }
  std::string verdict() const { return fails() ? "fails" : trials > 0 ? "holds" : "not tested"; }
};

class Verifier {
 public:
  enum Name {
    graph,
    milp,
    separates,
    partition,
    feasible,
    shrinks,
    is_feasible,
    is_bound,
    count,
    weights
  };
  std::vector<Check> checks{
      {"Proposition 3.1", "the boxes hold the graph of f", "distance of f from its box"},
      {"Lemma 3.2", "the MILP has the optimum of M(k)", "difference from trying all boxes"},
      {"Lemma 3.3", "under (7), the subproblem separates", "joint minus separate minima"},
      {"Proposition 3.4", "a split gives 2^l boxes that tile the old one",
       "error in count, volume, overlap"},
      {"Lemma 3.5", "the subproblem has a feasible point",
       "distance of its answer from the region"},
      {"Theorem 3.6", "a split shrinks every side by 1 - lambda", "ratio of sides"},
      {"Theorem 3.6", "the point returned is epsilon-feasible", "violation"},
      {"Theorem 3.6", "no feasible point beats the answer", "lead of a sampled point"},
      {"Theorem 3.7", "there are at most K refinements", "iterations that split"},
      {"Lemma 5.3", "each box's weights or constant bound f's slope",
       "change in f over change allowed"}};
  std::string subject;  // names the problem in a witness

  Verifier(double epsilon, double lambda, Index seed)
      : epsilon_(epsilon), lambda_(lambda), random_(seed) {}
  bool failed() const { return std::ranges::any_of(checks, &Check::fails); }

  // Watches `solve(options)`, and says how it ended. An error counts as an end if a check failed.
  std::string run(Options options, const std::function<Result(const Options&)>& solve,
                  const Problem& problem, bool& stopped) {
    seen_.assign(problem.nonlinearities.size(), 0);
    worst_case_ = 0;
    options.master = [this, master = options.master](const Problem& own, Covers& covers,
                                                     const Limits& limits) {
      for (Index i = 0; i < covers.size(); ++i)
        for (; seen_[i] < std::min<Index>(covers[i].cells.size(), 5000); ++seen_[i]) {
          if (seen_[i] == 0) worst_case_ += worst_case(covers[i]);
          sample(covers[i], covers[i].cells[seen_[i]]);
        }
      Solution solution = master(own, covers, limits);
      check_master(own, covers, solution.bound);
      return solution;
    };
    options.callback = [this](const Iteration& step) { return check_iteration(step), true; };
    try {
      const Result result = solve(options);
      stopped = result.status != Status::solved && result.status != Status::infeasible;
      check_result(problem, result);
      return name_of(result.status) + " after " + std::to_string(result.iterations) +
             " iterations.";
    } catch (const Error& error) {
      if (!failed()) throw;
      return error.what();
    }
  }

  void check_iteration(const Iteration& step) {
    for (Index i = 0; i < step.split_points.size(); ++i) {
      if (!step.violated[i]) continue;
      check_split(step, i);
      for (Index other = 0; other < i && step.k < 20; ++other)
        if (step.violated[other] && !overlap(step.covers[i].f, step.covers[other].f))
          check_separation(step, i, other);
    }
  }

  // Minimises the distance to x^k for two nonlinearities on a coarse grid, together and apart. A
  // variable that both use can take only one value in the joint problem.
  void check_separation(const Iteration& step, Index i, Index other) {
    using Candidates = std::vector<std::pair<double, std::map<Index, double>>>;
    const auto grid = [&](Index n) {
      const Nonlinearity& f = step.covers[n].f;
      const Box& box = step.covers[n].cells[step.active[n]].box;
      Candidates found;
      for (Index code = 0; code < 27; ++code) {
        Vector point;
        std::map<Index, double> values;
        for (Index d = 0, rest = code; d < box.size(); ++d, rest /= 3)
          point.push_back(values[f.inputs[d]] =
                              box[d].centre() + (0.5 - lambda_) * box[d].width() *
                                                    (static_cast<double>(rest % 3) - 1));
        values[f.output] = f.function(point);
        double distance = 0;
        for (auto [j, value] : values) distance += std::pow(value - step.x[j], 2);
        if (std::isfinite(distance)) found.emplace_back(distance, values);
      }
      return found;
    };
    const Candidates first = grid(i), second = grid(other);
    if (first.empty() || second.empty()) return;
    double joint = infinity;
    for (const auto& [a, mine] : first)
      for (const auto& [b, theirs] : second) {
        bool agree = true;
        for (auto [j, value] : mine)
          agree = agree && (!theirs.contains(j) || theirs.at(j) == value);
        if (agree) joint = std::min(joint, a + b);
      }
    observe(separates, joint - (std::ranges::min(first).first + std::ranges::min(second).first), 0,
            0, [&] {
              return step.covers[i].f.name + " and " + step.covers[other].f.name +
                     " in iteration " + std::to_string(step.k);
            });
  }

  void check_result(const Problem& problem, const Result& result) {
    const auto whole_run = [] { return std::string("the end of the run"); };
    if (result.iterations > 0 && worst_case_ < infinity)
      observe(count, static_cast<double>(result.iterations - 1), worst_case_, 0, whole_run);
    if (result.status == Status::solved) {
      double violation = 0;
      for (const Constraint& row : problem.constraints)
        violation = std::max(violation, row.bounds.distance(row.body.at(result.x)));
      for (const Nonlinearity& f : problem.nonlinearities)
        violation =
            std::max(violation, std::abs(f.function(f.inputs_of(result.x)) - result.x[f.output]));
      observe(is_feasible, violation, epsilon_, 0, whole_run);
    }
    for (int n = 0; n < 200 && problem.sense * result.bound > -infinity; ++n) {
      Vector x(problem.names.size());
      for (const Nonlinearity& f : problem.nonlinearities)
        for (const Index j : f.inputs) {
          x[j] = random_.in(problem.bounds[j].lower, problem.bounds[j].upper);
          if (problem.integer[j]) x[j] = std::round(x[j]);
        }
      const double value = optimum_at_inputs(problem, x);
      if (std::isfinite(value))
        observe(
            is_bound, problem.sense * result.bound - value, 0, 1e-6 * (1 + std::abs(value)),
            [&] { return "a feasible point has the objective " + text(problem.sense * value); });
    }
  }

  void print(std::ostream& out) const {
    for (const Check& check : checks) {
      out << padded(check.name, -17) << padded(check.verdict(), -12) << check.claim << '\n';
      if (check.trials > 0)
        out << padded("", 29) << check.measure << ": " << text(check.observed, 4) << ", bound "
            << text(check.bound, 4)
            << (check.observed > check.bound && !check.fails() ? " plus rounding" : "") << ", in "
            << check.trials << (check.trials == 1 ? " trial\n" : " trials\n");
      if (check.fails()) out << padded("witness: ", 38) << check.witness << '\n';
    }
    out << "\nSampling is evidence, not proof. \"Not tested\" means that the run gave no case to "
           "check.\n";
  }
  std::string json() const {
    using views::json;
    std::string list;
    for (const Check& c : checks)
      list += (list.empty() ? "" : ", ") + json(Fields{{"name", json(c.name)},
                                                       {"claim", json(c.claim)},
                                                       {"verdict", json(c.verdict())},
                                                       {"trials", std::to_string(c.trials)},
                                                       {"observed", json(c.observed)},
                                                       {"bound", json(c.bound)},
                                                       {"witness", json(c.witness)}});
    return json(
        Fields{{"status", json(failed() ? "fails" : "holds")}, {"checks", "[" + list + "]"}});
  }

 private:
  double epsilon_, lambda_;
  Random random_;
  std::vector<Index> seen_;  // how many cells of each cover were sampled
  double worst_case_ = 0;

  void observe(Name name, double observed, double bound, double slack,
               const std::function<std::string()>& witness) {
    Check& check = checks[name];
    ++check.trials;
    const bool broken = observed > bound + slack;
    const bool closer =
        bound > 0 ? observed * check.bound > check.observed * bound : observed > check.observed;
    if (check.fails() || !(broken || closer || check.trials == 1)) return;
    check.observed = observed, check.bound = bound;
    if (broken) check.witness = subject + witness();
  }

  static bool overlap(const Nonlinearity& f, const Nonlinearity& g) {
    const auto uses = [&](Index j) { return j == g.output || std::ranges::count(g.inputs, j) > 0; };
    return uses(f.output) || std::ranges::any_of(f.inputs, uses);
  }
  static double allowed_change(const Lipschitz& l, const Vector& a, const Vector& b) {
    double sum = 0, squares = 0, largest = 0;
    for (Index d = 0; d < a.size(); ++d) {
      const double step =
          a[d] == b[d] ? 0 : std::abs(a[d] - b[d]) * (l.weights.empty() ? 1 : l.weights[d]);
      sum += step, squares += step * step, largest = std::max(largest, step);
    }
    return l.constant * (l.norm == Norm::one   ? sum
                         : l.norm == Norm::two ? std::sqrt(squares)
                                               : largest);
  }
  double worst_case(const Cover& cover) const {  // (9), term by term
    Vector lower, upper;
    for (const Interval side : cover.cells[0].box)
      lower.push_back(side.lower), upper.push_back(side.upper);
    double height = cover.f.scale * allowed_change(cover.cells[0].lipschitz, lower, upper),
           total = 1, boxes = 1;
    for (; height > epsilon_ && total < infinity; height *= 1 - lambda_)
      total += boxes *= std::exp2(static_cast<double>(lower.size()));
    return total;
  }

  void sample(const Cover& cover, const Cell& cell) {
    for (int n = 0; n < (&cell == &cover.cells.front() ? 100 : 4) &&
                    std::ranges::none_of(cell.box, &Interval::empty);
         ++n) {
      const Vector a = random_.in(cell.box), b = random_.in(cell.box);
      const double value = cover.f.function(a), other = cover.f.function(b),
                   noise = 2 * cell.error + 1e-9 * (1 + std::abs(value));
      if (!std::isfinite(value)) continue;
      const auto place = [&] { return cover.f.name + " is " + text(value, 6) + cover.at(a); };
      observe(graph, cell.range.distance(value), 0, noise, [&] {
        return place() + ", outside [" + text(cell.range.lower, 6) + ", " +
               text(cell.range.upper, 6) + "]";
      });
      if (const double allowed = allowed_change(cell.lipschitz, a, b);
          std::isfinite(allowed + other))
        observe(weights, std::abs(value - other) / (allowed + noise), 1, 0,
                [&] { return place() + " and " + text(other, 6) + cover.at(b); });
    }
  }

  void check_master(const Problem& problem, const Covers& covers, double value) {
    double choices = 1;
    for (const Cover& cover : covers) choices *= static_cast<double>(cover.cells.size());
    const double expected = choices <= 64 && value > -infinity
                                ? optimum_over_boxes(problem, covers, problem.bounds)
                                : undefined;
    if (std::isnan(expected)) return;
    observe(milp, value == expected ? 0 : std::abs(value - expected), 0,
            epsilon_ / 50 + 1e-6 * std::min(std::abs(expected), std::abs(value)), [&] {
              return "the master gives " + text(value) + " and the boxes give " + text(expected);
            });
  }

  void check_split(const Iteration& step, Index i) {
    const Cover& cover = step.covers[i];
    const Cell& old = cover.cells[step.active[i]];
    const Vector& point = step.split_points[i];
    const auto place = [&] {
      return cover.f.name + " in iteration " + std::to_string(step.k) + cover.at(point);
    };
    // The share of side d that an interval takes. An integer input counts its values.
    const auto share = [&](Index d, Interval part) {
      const double extra = step.problem.integer[cover.f.inputs[d]] ? 1 : 0;
      return old.box[d].width() == 0
                 ? 1
                 : std::max(part.width() + extra, 0.0) / (old.box[d].width() + extra);
    };
    double expected = 1, volume = 0, defect = 0, blur = 1e-9;
    const double value = cover.f.function(point);
    double outside =
        std::isfinite(value)
            ? std::max(old.range.distance(value) - 2 * old.error, 0.0) / (1 + std::abs(value))
            : 0;
    for (Index d = 0; d < point.size(); ++d) {
      const auto [lower, upper] = old.box[d];
      if (lower == upper) continue;
      expected *= 2, blur += 4 * rounding * std::abs(point[d]) / (upper - lower);
      outside = std::max(outside,
                         lambda_ - std::min(point[d] - lower, upper - point[d]) / (upper - lower));
    }
    for (Index a = old.first_child; a < old.first_child + old.children; ++a) {
      const Box& box = cover.cells[a].box;
      for (Index b = a; b < std::min(old.first_child + old.children, a + 16); ++b) {
        double common = 1;
        for (Index d = 0; d < box.size(); ++d)
          common *= share(d, intersect(intersect(box[d], cover.cells[b].box[d]), old.box[d]));
        (a == b ? volume : defect) += common;
      }
      for (Index d = 0; d < box.size(); ++d)
        if (old.box[d].width() > 0)
          observe(shrinks, box[d].width() / old.box[d].width(), 1 - lambda_, blur, place);
    }
    observe(partition,
            defect + std::abs(volume - 1) + std::abs(static_cast<double>(old.children) - expected),
            0, blur, place);
    observe(feasible, outside, 0, blur, place);
  }
};

}  // namespace slr::views
