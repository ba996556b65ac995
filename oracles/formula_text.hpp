// A formula as text, for labels and messages.
#pragma once

#include "term.hpp"

namespace slr {

inline std::string written(const Formula& f, const std::vector<std::string>& names, int digits) {
  const auto operand = [&](Index n) {
    const Formula& arg = f->args[n];
    const std::string inner = written(arg, names, digits);
    const bool tight = arg->op >= Op::min || arg->op == Op::call ||
                       (arg->args.empty() && inner.find_first_of(" -") == std::string::npos) ||
                       (arg->op == Op::power && f->op != Op::power) ||
                       (arg->op == Op::times && f->op == Op::scale);
    return tight ? inner : "(" + inner + ")";
  };
  if (f->op == Op::number) return text(f->number, digits);
  if (f->op == Op::variable) return names[f->index];
  if (f->op == Op::scale)
    return (f->number == -1 ? "-" : text(f->number, digits) + "*") + operand(0);
  if (f->op >= Op::times && f->op < Op::min) return operand(0) + name_of(f->op) + operand(1);
  std::string list;
  for (const Formula& arg : f->args) {
    const std::string next = written(arg, names, digits);
    if (list.empty() || f->op != Op::sum)
      list += (list.empty() ? "" : ", ") + next;
    else
      list += next.starts_with('-') ? " - " + next.substr(1) : " + " + next;
  }
  if (f->op == Op::sum) return list;
  return (f->black_box ? f->black_box->first : name_of(f->op)) + "(" + list + ")";
}

}  // namespace slr
