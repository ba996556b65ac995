// The error for a box whose range stays infinite, however small it gets. The objective may be
// unbounded there, as −1/x is. Or it is bounded, and only intervals fail to show that, as for
// sin(x)/x or x/(x + y). We cannot tell the two apart, and the message says so.
#pragma once

#include "enclosure.hpp"

// Kept for released programs.
#include "judge.hpp"

namespace slr::detail {

inline bool has_infinite_range(const Term& f, const Box& box) {
  return magnitude(enclose(f, box, box.size()).value) >= huge;
}

[[noreturn]] inline void refuse_infinite_range(const Cover& cover, const Box& box) {
  throw SeemsUnbounded(cover.f.name + cover.at(centre(box)) +
                       ": slr cannot bound this formula near this point; the objective may or may "
                       "not be unbounded there; keep the variables away from that point, by bounds "
                       "or a constraint");
}

}  // namespace slr::detail
