// The contributors' page, against the files that it describes.
#include <filesystem>
#include <set>
#include <sstream>

#include "support.hpp"

namespace {
struct MapRow {
  std::string folder, files, suites;
};

std::vector<MapRow> rows_of_map() {
  const std::string page = read_file(".github/CONTRIBUTING.md");
  std::istringstream lines(page.substr(page.find("|---|")));
  std::vector<MapRow> rows;
  std::string line;
  std::getline(lines, line);
  while (std::getline(lines, line) && line.starts_with('|')) {
    std::istringstream row(replaced(replaced(line, "`", ""), ",", " "));
    std::vector<std::string> cells;
    for (std::string cell; std::getline(row, cell, '|');) cells.push_back(cell);
    rows.push_back({replaced(cells.at(2), " ", ""), cells.at(3) + cells.at(4), cells.at(5)});
  }
  return rows;
}
}  // namespace

TEST_CASE("the map names every header once, and no other file") {
  std::multiset<std::string> named;
  for (const MapRow& row : rows_of_map()) {
    std::istringstream files(row.files);
    for (std::string file; files >> file;) named.insert(row.folder + "/" + file + ".hpp");
  }
  for (const std::string& header : named) CHECK_MESSAGE(std::filesystem::exists(header), header);

  for (const char* folder : {"oracles", "extras"})
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder))
      if (entry.path().extension() == ".hpp")
        CHECK_MESSAGE(named.count(entry.path().string()) == 1, entry.path().string());
}

TEST_CASE("each suite that the map names exists") {
  for (const MapRow& row : rows_of_map()) {
    std::istringstream suites(row.suites);
    for (std::string suite; suites >> suite;)
      CHECK_MESSAGE(std::filesystem::exists("tests/" + suite + ".cpp"), suite);
  }
}
