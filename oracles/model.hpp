// From a Model to Problem (1), and from a Result back to the model.
//
// Linear parts become rows. Each nonlinear term becomes a constraint (1c) with an output of its
// own and as few inputs as we can find, because a split makes 2^l boxes.
#pragma once

#include "ampl.hpp"

namespace slr {

struct Parts {  // a formula as linear + Σ factor·term
  Linear linear;
  std::vector<std::pair<double, Formula>> terms;
};

inline void take_apart(const Formula& f, double factor, Parts& parts) {
  if (f->op == Op::number) return void(parts.linear.constant += factor * f->number);
  if (f->op == Op::variable) return void(parts.linear.terms.emplace_back(f->index, factor));
  if (f->op == Op::scale) return take_apart(f->args[0], factor * f->number, parts);
  if (is_over_number(f)) return take_apart(f->args[0], factor / f->args[1]->number, parts);
  if (f->op != Op::sum) return void(parts.terms.emplace_back(factor, f));
  for (const Formula& arg : f->args) take_apart(arg, factor, parts);
}
inline Parts take_apart(const Formula& f) {
  Parts parts;
  take_apart(f, 1, parts);
  parts.linear = parts.linear.merged();
  return parts;
}
inline Formula put_together(const Parts& parts, double factor = 1) {
  Term sum{Op::sum};
  for (const auto& [a, term] : parts.terms) sum.args.push_back(a / factor * term);
  for (auto [j, a] : parts.linear.terms) sum.args.push_back(a / factor * variable(j));
  if (parts.linear.constant != 0) sum.args.push_back(number(parts.linear.constant / factor));
  return make(sum);
}

struct Translation {
  Problem problem;                  // its first variables are the model's
  std::vector<Index> origins = {};  // for each nonlinearity, the statement that it came from
};

class Translator : Translation {
 public:
  Translator(const Model& model, const Limits& limits)
      : Translation{model.variables}, model_(model) {
    for (current_ = 0; current_ < model.statements.size(); ++current_) {
      const Statement& row = model.statements[current_];
      try {
        const Linear body = linearised(row);
        if (current_ > 0)
          problem.add_constraint({body, row.bounds}, row.name);
        else
          model.sense > 0 ? problem.minimize(body) : problem.maximize(body);
      } catch (const Error& error) {
        model.source.fail(row.offset, error.what());
      }
    }
    bound_inputs(limits);
    for (Index i = 0; i < formulas_.size(); ++i)
      require_defined(formulas_[i], problem.nonlinearities[i].inputs_of(problem.bounds));
  }
  Translation result() && { return std::move(*this); }

 private:
  using Form = std::vector<std::pair<Index, double>>;  // a linear form with a positive first factor
  const Model& model_;
  Index current_ = 0;
  std::vector<Formula> formulas_;                             // of the nonlinearities
  std::map<Form, Index> forms_;                               // that have a variable
  std::map<std::string, std::pair<Index, double>> repeated_;  // a nonlinearity and its factor

  Linear linearised(const Statement& row) {
    Parts parts = take_apart(row.body);
    if (row.body->opaque && !row.lipschitz)
      throw Error(row.name + " calls a black box, so it needs: let " + row.name +
                  ".lipschitz := L;");
    if (parts.terms.empty()) return parts.linear;
    if (row.lipschitz || row.error > 0)  // what is stated holds for the whole nonlinear part
      return parts.linear + output_of({0.0, parts.terms}, row.name, 1, false);
    std::map<std::vector<Index>, Parts> groups;
    for (Index n = 0; n < parts.terms.size(); ++n) {
      const auto [factor, term] = parts.terms[n];
      const Formula small = with_fewer_inputs(term);
      if (const Formula sum = multiplied_out(small)) {
        take_apart(sum, factor, parts);
      } else {
        groups[variables_of(small)].terms.emplace_back(factor, small);
      }
    }
    Index count = 0;
    for (const auto& [inputs, group] : groups) {
      const std::string name =
          groups.size() == 1 ? row.name : row.name + "#" + std::to_string(++count);
      parts.linear += output_of(group, name, groups.size(), true);
    }
    return parts.linear;
  }

  // a·(b + c) as a·b + a·c, and (b + c)/a alike, if that parts three or more inputs. Else null.
  static Formula multiplied_out(const Formula& f) {
    if ((f->op != Op::times && f->op != Op::over) || f->size > 500 || variables_of(f).size() < 3)
      return nullptr;
    const Index side = f->op == Op::times && f->args[1]->op == Op::sum ? 1 : 0;
    if (f->args[side]->op != Op::sum) return nullptr;
    return with_args(f->args[side], [&](const Formula& summand) {
      Term product = *f;
      product.args[side] = summand;
      return make(product);
    });
  }

  // Replaces each linear form of several variables by one variable, named by `variable_for`.
  static Formula lifted(const Formula& f, const std::function<Index(const Form&)>& variable_for) {
    const auto lift = [&](const Formula& arg) { return lifted(arg, variable_for); };
    if (f->op >= Op::less && f->op <= Op::equal) return f;  // rounding would change its truth
    if (f->op != Op::sum) return f->args.empty() ? f : with_args(f, lift);
    Parts parts = take_apart(f);
    Form form = parts.linear.terms;
    if (form.size() < 2) return with_args(f, lift);
    // Multiples of one form share a variable, unless dividing would round whole numbers.
    const double first = form[0].second;
    const auto divides = [&](const auto& term) { return std::fmod(term.second, first) == 0; };
    const double factor = std::ranges::all_of(form, divides) ? first : std::copysign(1.0, first);
    for (auto& term : form) term.second /= factor;
    for (auto& term : parts.terms) term.second = lift(term.second);
    parts.linear.terms = {{variable_for(form), factor}};
    return put_together(parts);
  }

  // sin(x + y) as sin(s), with the row s = x + y.
  Formula with_fewer_inputs(const Formula& f) {
    std::map<Form, Index> trial;
    const Formula sketch = lifted(f, [&](const Form& form) {
      return trial.emplace(form, problem.names.size() + trial.size()).first->second;
    });
    if (variables_of(sketch).size() >= variables_of(f).size()) return f;
    return lifted(f, [&](const Form& form) {
      if (forms_.contains(form)) return forms_[form];
      Linear sum;
      sum.terms = form;
      Interval range = exactly(0);
      bool integer = true;
      for (auto [j, a] : form) {
        range = range + a * problem.bounds[j];
        integer = integer && problem.integer[j] && a == std::floor(a);
      }
      const Variable s = problem.add_variable(label(put_together({sum, {}})));
      problem.bounds.back() = integer ? integers_in(range) : range;
      problem.integer.back() = integer;
      problem.add_constraint(s == sum, "sum" + std::to_string(forms_.size() + 1));
      return forms_[form] = s.index;
    });
  }

  std::string label(const Formula& f) const { return shortened(written(f, problem.names, 4)); }

  // A multiple of a variable that stands for the group, which is one of `count` in its statement.
  Linear output_of(const Parts& group, const std::string& name, Index count, bool may_share) {
    const double first = group.terms[0].first == 0 ? 1 : group.terms[0].first;
    const Formula whole = put_together(group);
    const std::vector<Index> inputs = variables_of(whole);
    const std::function<Formula(const Formula&)> renumbered = [&](const Formula& f) {
      if (f->op != Op::variable) return f->args.empty() ? f : with_args(f, renumbered);
      return variable(Index(std::ranges::lower_bound(inputs, f->index) - inputs.begin()));
    };
    std::vector<std::string> numbers;  // as names, because labels need not be unique
    for (const Index j : inputs) numbers.push_back("x" + std::to_string(j));
    std::pair<Index, double> use{formulas_.size(), first};
    if (may_share)
      use = repeated_.emplace(written(renumbered(put_together(group, first)), numbers, 17), use)
                .first->second;
    if (use.first == formulas_.size())
      add_nonlinearity(renumbered(whole), inputs, name, label(whole));
    Nonlinearity& f = problem.nonlinearities[use.first];
    const double factor = first / use.second;
    f.scale = std::max(f.scale, static_cast<double>(count) * std::abs(factor));
    return factor * Variable{f.output};
  }

  void add_nonlinearity(const Formula& f, const std::vector<Index>& inputs, const std::string& name,
                        const std::string& output) {
    const std::optional<double> stated = model_.statements[current_].lipschitz;
    const auto estimate = [f, stated, name](const Box& box) {
      if (!f->opaque && box == box_at(centre(box)) && overflows(f, centre(box)))
        throw Numerics("for " + name + ", which overflows");  // the point is not infeasible
      Estimate derived = estimate_of(f, box);
      return stated ? Estimate{{*stated}, {}, derived.range, derived.error} : derived;
    };
    std::vector<Variable> variables;
    for (const Index j : inputs) variables.push_back({j});
    const auto function = [f](const Vector& x) { return value_of(*f, x); };
    problem.add_nonlinear(problem.add_variable(output), variables, function, estimate, name)
        .partial = true;
    formulas_.push_back(f);
    origins.push_back(current_);
  }

  // Inputs without finite bounds take those that the linear rows imply.
  void bound_inputs(const Limits& limits) {
    std::optional<LinearProgram> region;
    for (Index i = 0; i < formulas_.size(); ++i)
      for (const Index j : problem.nonlinearities[i].inputs) {
        Interval& bounds = problem.bounds[j];
        if (magnitude(bounds) < huge) continue;
        if (!region) region.emplace(problem, limits);
        bounds = intersect(bounds, region->range(Variable{j}, problem.bounds));
        if (problem.integer[j]) bounds = integers_in(bounds);
        if (magnitude(bounds) >= huge)
          model_.source.fail(model_.statements[origins[i]].offset,
                             problem.names[j] + " needs finite bounds, because " +
                                 model_.statements[origins[i]].name + " is nonlinear in it");
      }
  }

  void require_defined(const Formula& f, const Box& box) const {
    if (!f->partial || std::ranges::any_of(box, &Interval::empty) ||
        !enclose(*f, box, box.size()).value.empty())
      return;
    for (const Formula& arg : f->args) require_defined(arg, box);
    model_.source.fail(f->offset,
                       "'" + name_of(f->op) + "' is undefined within all of its inputs' bounds");
  }
};

inline Translation translate(const Model& model, const Limits& limits = {}) {
  return Translator(model, limits).result();
}

// Runs `work`. An error that starts with the name of a statement gets that statement's place.
inline Result with_places(const Model& model, const std::function<Result()>& work) {
  try {
    return work();
  } catch (const Error& error) {
    const std::string message = error.what(),
                      name = message.substr(0, message.find_first_of(" :#"));
    const auto row = std::ranges::find(model.statements, name, &Statement::name);
    if (row == model.statements.end() || row->offset == 0) throw;
    model.source.fail(row->offset, message);
  }
}

// Restates a result in the user's own formulas and variables, and checks the promise of `solved`.
// `gap` is how far the objective may be from the bound.
inline Result assess(const Model& model, Result result, double epsilon, double gap) {
  if (result.x.empty()) return result;
  result.x.resize(model.variables.names.size());
  // A formula can be undefined by rounding alone: sqrt(x - y) where the row says x - y = 0.
  const double objective = value_of(*model.statements[0].body, result.x);
  if (std::isfinite(objective)) result.objective = objective;
  double violation = 0;
  for (Index n = 1; n < model.statements.size(); ++n) {
    const double value = value_of(*model.statements[n].body, result.x);
    violation =
        std::max(violation, std::isfinite(value) ? model.statements[n].bounds.distance(value)
                                                 : result.violation);
  }
  result.violation = violation;
  if (result.status == Status::solved &&
      (violation > epsilon || std::abs(result.objective - result.bound) > gap))
    throw Numerics("for the formulas of " + model.source.name);
  return result;
}

}  // namespace slr
