// The nonlinear expressions of a .nl file, in which each operator precedes its arguments.
#pragma once

#include "../arithmetic.hpp"
#include "header.hpp"

namespace slr::nl::detail {

class Expressions {
 public:
  std::map<Index, Formula> defined;  // the defined variables so far
  std::map<Index, Term> functions;   // each as a call without arguments
  std::set<Index> mentioned;         // the variables read since the caller last cleared this
  ampl::Budget budget;

  Expressions(Fields& in, const Header& header) : in_(in), header_(header) {}

  Formula read() {
    const char kind = in_.letter();
    const ampl::Place place = in_.place();
    const ampl::Deeper deeper(depth_);
    ampl::require_depth(place, depth_);
    budget.charge(place);
    Formula f = node(kind, place);
    ampl::require_depth(place, f->depth);
    return f;
  }

  // A defined variable counts as written out at each use.
  Formula read_variable() {
    const Index j = in_.index(header_.variables + header_.defined_variables, "variable");
    if (j < header_.variables) return variable(j);
    if (!defined.contains(j)) in_.fail("v" + std::to_string(j) + " is used before it is defined");
    budget.charge(in_.place(), defined.at(j)->size);
    return defined.at(j);
  }

 private:
  Fields& in_;
  const Header& header_;
  Index depth_ = 0;

  Formula node(char kind, ampl::Place place) {
    switch (kind) {
      case 'n': return number(in_.finite());
      case 's': return number(static_cast<double>(in_.integer(2)));
      case 'l': return number(static_cast<double>(in_.integer()));
      case 'o': return operation(in_.count(), place);
      case 'f': return call(place);
      case 'h': in_.fail("slr does not take strings as arguments");
      case 'v': {
        Formula f = read_variable();
        if (f->op == Op::variable) mentioned.insert(f->index);
        return f;
      }
      default: in_.unexpected("an expression", kind);
    }
  }

  std::vector<Formula> read(Index count) {
    std::vector<Formula> args;
    while (args.size() < count) args.push_back(read());
    return args;
  }
  std::vector<Formula> read_list() {
    in_.next_line();
    const Index count = in_.count();
    if (count == 0) in_.fail("this list is empty");
    return read(count);
  }

  Formula call(ampl::Place place) {
    const Index i = in_.count();
    if (!functions.contains(i)) in_.fail("function " + std::to_string(i) + " is not declared");
    Term term = functions.at(i);
    term.args = read(in_.count());
    term.offset = place.offset;
    return make(std::move(term));
  }

  Formula operation(Index code, ampl::Place place) {
    using ampl::build;
    static const std::map<Index, Op> of_two{{0, Op::sum},   {2, Op::times},  {3, Op::over},
                                            {5, Op::power}, {76, Op::power}, {78, Op::power}};
    const auto has_code = [&](const slr::detail::Facts& facts) { return facts.nl_code == code; };
    if (const auto function = slr::detail::find_op(has_code))
      return build(place, *function, read(1));
    if (of_two.contains(code)) return build(place, of_two.at(code), read(2));
    switch (code) {
      case 1: return difference(place);
      case 6: return build(place, Op::max, {difference(place), number(0)});  // a less b
      case 11: return ampl::balanced(place, Op::min, read_list());
      case 12: return ampl::balanced(place, Op::max, read_list());
      case 16: return -1 * read();
      case 54: return build(place, Op::sum, read_list());
      case 77: return build(place, Op::power, {read(), number(2)});
      default: return logic(code, place);
    }
  }
  Formula difference(ampl::Place place) {
    const std::vector<Formula> args = read(2);
    return ampl::build(place, Op::sum, {args[0], -1 * args[1]});
  }

  Formula logic(Index code, ampl::Place place) {
    static const std::map<Index, std::string_view> relations{{22, "<"},  {23, "<="}, {24, "="},
                                                             {28, ">="}, {29, ">"},  {30, "!="}};
    if (relations.contains(code)) {
      const std::vector<Formula> args = read(2);
      return ampl::compared_formulas(args[0], {relations.at(code), place}, args[1]);
    }
    switch (code) {
      case 20:                                                   // or
      case 21: return junction(code == 21, read(2), place);      // and
      case 34: return ampl::negated(place, read());              // not
      case 70:                                                   // forall
      case 71: return junction(code == 70, read_list(), place);  // exists
      case 35:                                                   // if
      case 72:
        return ampl::build(place, Op::choice, {truth(read(), place), read(), read()});  // ==>
      case 73:
        return ampl::build(place, Op::equal, {truth(read(), place), truth(read(), place)});  // <==>
      default: refuse(code, place);
    }
  }
  static Formula truth(const Formula& f, ampl::Place place) {  // 1 where f is not 0
    if (f->op == Op::less || f->op == Op::at_most || f->op == Op::equal) return f;
    return ampl::negated(place, ampl::negated(place, f));
  }
  static Formula junction(bool is_and, const std::vector<Formula>& args, ampl::Place place) {
    ampl::Junction all(is_and);
    for (const Formula& arg : args)
      if (!all.is_decided()) all.add(place, truth(arg, place));
    return all.result();
  }

  [[noreturn]] static void refuse(Index code, ampl::Place place) {
    static const std::map<Index, std::string> names{{4, "mod"},
                                                    {13, "floor"},
                                                    {14, "ceil"},
                                                    {47, "atanh"},
                                                    {48, "atan2"},
                                                    {50, "asinh"},
                                                    {52, "acosh"},
                                                    {55, "div"},
                                                    {56, "precision"},
                                                    {57, "round"},
                                                    {58, "trunc"},
                                                    {59, "count"},
                                                    {60, "numberof"},
                                                    {61, "numberof"},
                                                    {62, "atleast"},
                                                    {63, "atmost"},
                                                    {64, "piecewise-linear term"},
                                                    {65, "symbolic if"},
                                                    {66, "exactly"},
                                                    {67, "!atleast"},
                                                    {68, "!atmost"},
                                                    {69, "!exactly"},
                                                    {74, "alldiff"},
                                                    {75, "!alldiff"},
                                                    {79, "logistic"},
                                                    {80, "signpow"}};
    const std::string name = names.contains(code) ? " (" + names.at(code) + ")" : "";
    ampl::fail(place, "slr does not take the operator o" + std::to_string(code) + name);
  }
};

}  // namespace slr::nl::detail
