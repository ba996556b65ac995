// Guesses which option or command a mistyped word stands for.
#pragma once

#include <numeric>
#include <set>

#include "../../slr.hpp"

namespace slr::views::detail {

// How many letters must be added, dropped or changed to turn one word into the other.
inline Index edit_distance(const std::string& a, const std::string& b) {
  std::vector<Index> row(b.size() + 1);  // from a beginning of a to each beginning of b
  std::iota(row.begin(), row.end(), Index{0});
  for (const char letter : a) {
    const std::vector<Index> above = row;
    ++row[0];
    for (Index n = 1; n < row.size(); ++n)
      row[n] =
          std::min({above[n] + 1, row[n - 1] + 1, above[n - 1] + (letter == b[n - 1] ? 0 : 1)});
  }
  return row.back();
}

// The end of a message about an unknown word: the known word that is nearest, if one is near.
inline std::string suggestion(const std::string& word, const std::set<std::string>& known) {
  constexpr Index most_edits = 2;  // two swapped letters take that many
  constexpr Index shortest_stem = 3;
  std::string advice = "; see slr --help";
  Index fewest = most_edits + 1;
  for (const std::string& name : known) {
    Index edits = edit_distance(word, name);
    const bool is_cut = word.size() >= shortest_stem && name.starts_with(word);
    if (is_cut || word.starts_with(name)) edits = std::min(edits, Index{1});
    if (edits >= fewest) continue;
    fewest = edits;
    advice = "; did you mean " + name + "?";
  }
  return advice;
}

}  // namespace slr::views::detail
