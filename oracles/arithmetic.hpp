// AMPL's operators on values: each makes a formula, or a number where no variable is involved.
#pragma once

#include "syntax.hpp"

namespace slr::ampl {

inline Formula build(Place place, Op op, std::vector<Formula> args) {
  Formula f = make({.op = op, .args = std::move(args), .offset = place.offset});
  require_depth(place, f->depth);
  if (std::isnan(f->number)) fail(place, "'" + name_of(op) + "' is undefined for these constants");
  return f;
}

// A product, minimum or maximum of one or more formulas, as a tree of little depth.
inline Formula balanced(Place place, Op op, std::vector<Formula> args) {
  for (Index n = 0; n + 1 < args.size(); n += 2)
    args.push_back(build(place, op, {args[n], args[n + 1]}));
  return args.back();
}

// The operand of an operator that only constants may have.
inline double constant_for(const Sign& sign, const Formula& f) {
  if (!is_number(f)) fail(sign.place, not_in_subset(sign.word) + ", except on constants");
  return f->number;
}

// a * b, a / b, a div b or a mod b.
inline Formula multiplied(const Formula& left, const Sign& sign, const Formula& right) {
  if (sign.word == "*") return build(sign.place, Op::times, {left, right});
  if (sign.word == "/") return build(sign.place, Op::over, {left, right});
  const double a = constant_for(sign, left);
  const double b = constant_for(sign, right);
  const double remainder = std::fmod(a, b);
  if (std::isnan(remainder))
    fail(sign.place, "'" + std::string(sign.word) + "' is undefined for these constants");
  if (sign.word == "div") return number(std::trunc(a / b));
  if (remainder != 0 && (a < 0) != (b < 0))
    fail(sign.place, "the sign of " + text(a) + " mod " + text(b) +
                         " is a matter of convention; add a multiple of the divisor first");
  return number(remainder);
}

// floor, ceil or round.
inline Formula rounded(const Sign& sign, const Formula& f) {
  const double a = constant_for(sign, f);
  if (sign.word == "floor") return number(std::floor(a));
  if (sign.word == "ceil") return number(std::ceil(a));
  if (a - std::floor(a) == 0.5)
    fail(sign.place, "round(" + text(a) + ") is a matter of convention; use floor or ceil");
  return number(std::round(a));
}

// ---- Conditions, which are formulas of value 0 or 1 ---------------------------------------------

inline Formula truth_value(bool holds) { return number(holds ? 1 : 0); }
inline Formula negated(Place place, const Formula& f) {
  return build(place, Op::equal, {f, number(0)});
}

inline Formula compared_formulas(const Formula& a, const Sign& sign, const Formula& b) {
  if (sign.word == "<") return build(sign.place, Op::less, {a, b});
  if (sign.word == ">") return build(sign.place, Op::less, {b, a});
  if (sign.word == "<=") return build(sign.place, Op::at_most, {a, b});
  if (sign.word == ">=") return build(sign.place, Op::at_most, {b, a});
  const Formula equal = build(sign.place, Op::equal, {a, b});
  return sign.word == "=" ? equal : negated(sign.place, equal);
}

// Names are in the order of their bytes. A name equals no number, and has no order with one.
inline Formula compared(const Value& a, const Sign& sign, const Value& b) {
  const auto* first = std::get_if<std::string_view>(&a);
  const auto* second = std::get_if<std::string_view>(&b);
  if (first == nullptr && second == nullptr)
    return compared_formulas(std::get<Formula>(a), sign, std::get<Formula>(b));
  if (first != nullptr && second != nullptr)
    return compared_formulas(number(first->compare(*second)), sign, number(0));
  if (sign.word != "=" && sign.word != "!=")
    fail(sign.place, "'" + std::string(sign.word) + "' cannot compare a name with a number");
  return truth_value(sign.word == "!=");
}

// Conditions joined by `and` or by `or`. Each counts only where those before it leave the answer
// open, so that `x > 0 and log(x) > 0` is defined everywhere.
class Junction {
 public:
  explicit Junction(bool is_and) : is_and_(is_and), result_(truth_value(is_and)) {}

  bool is_decided() const { return is_number(result_) && (result_->number != 0) != is_and_; }
  void add(Place place, const Formula& next) {
    if (is_number(result_))
      result_ = next;
    else if (is_and_)
      result_ = build(place, Op::choice, {result_, next, number(0)});
    else
      result_ = build(place, Op::choice, {result_, number(1), next});
  }
  Formula result() const { return result_; }

 private:
  bool is_and_;
  Formula result_;
};

}  // namespace slr::ampl
