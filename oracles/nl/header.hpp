// The ten lines of text that start a .nl file, as in D. M. Gay, "Writing .nl Files".
#pragma once

#include "fields.hpp"

namespace slr::nl {

struct Header {
  std::vector<std::string> options{};  // the modelling system's own, which the .sol file repeats
  Index variables = 0, constraints = 0, objectives = 0;
  Index functions = 0, defined_variables = 0;
  Index constraint_terms = 0, objective_terms = 0;  // of all linear parts

  // The nonlinear variables come first, in three groups. Each group ends with its integers.
  struct Group {
    Index end = 0, integers = 0;
  };
  Group in_both{}, in_constraints{}, in_objectives{};
  Index binaries = 0, integers = 0;  // the last of the linear variables
};

namespace detail {

// A line with at least `least` counts. Those that an older writer leaves out are 0.
inline std::vector<Index> header_line(Fields& in, Index least) {
  constexpr Index most = 6;
  in.next_line();
  std::vector<Index> counts;
  while (counts.size() < least || (counts.size() < most && in.has_field()))
    counts.push_back(in.count());
  counts.resize(most);
  return counts;
}

inline std::endian byte_order(const Fields& in, Index arithmetic) {
  if (arithmetic > 2) in.fail("the binary numbers are not those of IEEE 754");
  if (arithmetic == 0) return std::endian::native;
  return arithmetic == 1 ? std::endian::little : std::endian::big;
}

// Fills `header` line by line, so that a caller has the counts even of a problem that is refused.
inline void read_header(Fields& in, Header& header) {
  constexpr Index most_options = 11;  // nine, with their count and a tolerance
  const char form = in.letter();
  if (form != 'g' && form != 'b') in.unexpected("the 'g' or 'b' that starts a .nl file", form);
  while (in.has_field() && header.options.size() < most_options)
    header.options.push_back(in.name());

  std::vector<Index> line = header_line(in, 3);
  header.variables = line[0];
  header.constraints = line[1];
  header.objectives = line[2];
  if (line[5] > 0) in.fail("slr does not take logical constraints");
  line = header_line(in, 2);
  if (line[2] + line[3] > 0) in.fail("slr does not take complementarity constraints");
  header_line(in, 2);  // network constraints, which are written like any other
  line = header_line(in, 3);
  header.in_constraints.end = line[0];
  header.in_objectives.end = line[1];
  header.in_both.end = line[2];
  line = header_line(in, 2);
  header.functions = line[1];
  const std::endian order = byte_order(in, form == 'b' ? line[2] : 0);
  line = header_line(in, 5);
  header.binaries = line[0];
  header.integers = line[1];
  header.in_both.integers = line[2];
  header.in_constraints.integers = line[3];
  header.in_objectives.integers = line[4];
  line = header_line(in, 2);
  header.constraint_terms = line[0];
  header.objective_terms = line[1];
  header_line(in, 2);  // the lengths of names
  for (const Index count : header_line(in, 5)) header.defined_variables += count;
  if (form == 'b') in.turn_binary(order);
}

// `used` is one more than the last variable in the group's nonlinear parts. In AMPL's order it lies
// within the group's end, and the group stays as it is.
//
// The rest is for JuMP with MathOptInterface 0.10 to 1.2, whose writer leaves the other group's
// variables out of a group's end, and may put the objective's group first. That order was mended in
// 2022 (github.com/jump-dev/MathOptInterface.jl/pull/1848).
inline Header::Group as_used(const Header& header, Header::Group group, Index used) {
  if (group.integers == 0 || used <= group.end) return group;
  if (used + header.in_both.end != header.in_constraints.end + header.in_objectives.end)
    ampl::fail({}, "the header counts too few nonlinear variables to say which are integer");
  return {used, group.integers};
}

// For each variable, whether it is an integer.
inline std::vector<bool> integrality(const Header& header, Index used_in_constraints,
                                     Index used_in_objectives) {
  std::vector<bool> integer(header.variables);
  Index announced = 0;
  for (const Header::Group group :
       {header.in_both, as_used(header, header.in_constraints, used_in_constraints),
        as_used(header, header.in_objectives, used_in_objectives),
        Header::Group{header.variables, header.binaries + header.integers}}) {
    announced += group.integers;
    if (group.end > header.variables || group.integers > group.end) continue;
    for (Index j = group.end - group.integers; j < group.end; ++j) integer[j] = true;
  }
  if (static_cast<Index>(std::count(integer.begin(), integer.end(), true)) != announced)
    ampl::fail({}, "the header's counts of integer variables do not fit its other counts");
  return integer;
}

}  // namespace detail
}  // namespace slr::nl
