// From a .nl file, which Pyomo, JuMP and AMPL write for their solvers, to a Model.
// nl/README.md says what is read and what is refused.
#pragma once

#include <filesystem>
#include <sstream>

#include "nl/segments.hpp"

namespace slr::nl {

struct File {
  std::string name, bytes;
  std::string columns{}, rows{};  // the texts of the .col and .row files, with a name on each line
  Limits limits{};                // reading the model throws Stop as these demand

  // NAME.nl, with NAME.col and NAME.row where they lie beside it.
  static File read(const std::string& path, const Limits& run_limits = {}) {
    const auto beside = [&](const char* extension) {
      const std::filesystem::path other = std::filesystem::path(path).replace_extension(extension);
      std::error_code error;
      return is_regular_file(other, error) ? Source::read(other.string()).content : "";
    };
    return {path, InputFile(path).read_all(run_limits), beside(".col"), beside(".row"), run_limits};
  }

  bool is_binary() const { return bytes.starts_with('b'); }
};

namespace detail {

// Adds the names that the .nl file itself uses, such as v0, v1, …
inline void add_numbered(std::vector<std::string>& names, char letter, Index count) {
  for (Index n = 0; n < count; ++n) names.push_back(letter + std::to_string(n));
}

// Puts the lines of a .col or .row file in place of `names`, unless it is another model's.
inline void use_names(std::vector<std::string>& names, const std::string& content,
                      const std::string& extension, Model& model) {
  std::vector<std::string> given;
  std::istringstream lines(content);
  for (std::string line; given.size() <= names.size() && std::getline(lines, line);)
    if (!trimmed(line).empty()) given.emplace_back(trimmed(line));
  if (given.size() == names.size() && std::set(given.begin(), given.end()).size() == given.size())
    names = given;
  else if (!given.empty())
    model.notes.push_back("skipped: the " + extension + " file, whose names do not fit this model");
}

// Nothing is allocated for more variables and rows than the file has bytes, or the limits allow.
inline void require_possible_counts(const Header& header, const Source& source, Index bytes) {
  constexpr Index cost_of_a_variable = 6, cost_of_a_row = 3;  // in symbols, as in a model file
  const Index rows = header.constraints + header.objectives;
  if (header.variables == 0) ampl::fail({}, "the model is empty: it declares no variable");
  if (header.variables + rows > bytes)
    ampl::fail({}, "the file is cut off or damaged: its header announces more than it can hold");
  ampl::Budget().charge({&source}, cost_of_a_variable * header.variables + cost_of_a_row * rows);
}

}  // namespace detail

inline Model read_model(const File& file, const BlackBoxes& black_boxes = {}) {
  Model model{Source(file.name, file.is_binary() ? "" : file.bytes)};
  model.source.binary = file.is_binary();
  model.source.limits = file.limits;
  detail::Fields in(model.source, file.is_binary() ? file.bytes : model.source.content);
  try {
    Header header;
    detail::read_header(in, header);
    detail::require_possible_counts(header, model.source, file.bytes.size());
    std::vector<std::string> variables, rows;
    detail::add_numbered(variables, 'v', header.variables);
    detail::add_numbered(rows, 'c', header.constraints);
    detail::add_numbered(rows, 'o', header.objectives);
    detail::use_names(variables, file.columns, ".col", model);
    detail::use_names(rows, file.rows, ".row", model);
    detail::Segments(in, header, black_boxes, model).read(variables, rows);
  } catch (const ampl::Fault& fault) {
    model.source.fail(fault.place.offset, fault.cause);
  }
  return model;
}

// As much of the header as can be read. A .sol file needs its counts even to report an error.
inline Header header_of(const File& file) {
  const Source source(file.name, file.bytes);
  detail::Fields in(source, source.content);
  Header header;
  try {
    detail::read_header(in, header);
  } catch (const ampl::Fault&) {  // read_model() reports it
  }
  return header;
}

}  // namespace slr::nl
