// A formula as text, for labels and messages.
#pragma once

#include "term.hpp"
#include "text.hpp"

namespace slr {

// Whether `arg`, written as `words`, needs no parentheses as an operand of `outer`.
inline bool binds_tightly(const Formula& arg, const std::string& words, Op outer) {
  if (detail::is_function(arg->op) || arg->op == Op::call) return true;
  if (arg->args.empty()) return words.find_first_of(" -") == std::string::npos;
  if (arg->op == Op::power) return outer != Op::power;
  return arg->op == Op::times && outer == Op::scale;
}

inline std::string written_sum(const std::vector<std::string>& summands) {
  std::string sum = summands[0];
  for (Index n = 1; n < summands.size(); ++n)
    sum += summands[n].starts_with('-') ? " - " + summands[n].substr(1) : " + " + summands[n];
  return sum;
}

inline std::string written(const Formula& f, const std::vector<std::string>& names, int digits) {
  if (f->op == Op::number) return text(f->number, digits);
  if (f->op == Op::variable) return names[f->index];
  std::vector<std::string> args;
  for (const Formula& arg : f->args) args.push_back(written(arg, names, digits));
  const auto operand = [&](Index n) {
    return binds_tightly(f->args[n], args[n], f->op) ? args[n] : "(" + args[n] + ")";
  };
  if (f->op == Op::sum) return written_sum(args);
  if (f->op == Op::scale)
    return (f->number == -1 ? "-" : text(f->number, digits) + "*") + operand(0);
  if (detail::is_infix(f->op)) return operand(0) + name_of(f->op) + operand(1);
  return (f->black_box ? f->black_box->first : name_of(f->op)) + "(" + detail::joined(args) + ")";
}

}  // namespace slr
