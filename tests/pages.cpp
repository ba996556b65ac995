// A page says only what the run did. Each rule is tried on the pages of all examples, by reading
// them as a student would. tests/browser has the rules on marks and legends.
#include <filesystem>
#include <sstream>

#include "oracles/numbers.hpp"
#include "scratch_shell.hpp"

namespace pages {
using Texts = std::vector<std::string>;

// Each part of a text that lies between `start` and the next `end`.
Texts all_between(const std::string& text, const std::string& start, const std::string& end) {
  Texts found;
  for (Index at = text.find(start); at != text.npos; at = text.find(start, at)) {
    at += start.size();
    found.push_back(text.substr(at, text.find(end, at) - at));
  }
  return found;
}
std::string between(const std::string& text, const std::string& start, const std::string& end) {
  const Texts found = all_between(text, start, end);
  return found.empty() ? "" : found[0];
}
Texts parted(const std::string& text, const std::string& separator) {
  return text.empty() ? Texts{} : all_between(separator + text, separator, separator);
}

double number(const std::string& words) { return std::strtod(words.c_str(), nullptr); }
Vector numbers(const std::string& list) {  // such as "(1, 2)", "[1,2]" or "1"
  Vector found;
  for (const std::string& item : parted(list, ","))
    found.push_back(number(item.substr(item.find_first_not_of(" (["))));
  return found;
}
// How far a sum of printed numbers can be off, if their sizes add up to `size`.
double slack(double size, int digits = 6) { return 1.1 * std::pow(10, 1 - digits) * size + 2e-8; }

struct Page {
  std::string name, html, svg, terminal;
  std::string section(const std::string& id) const {
    return between(html, "<section id=" + id + ">", "</section>");
  }
  std::string result() const { return between(html, "<p id=result>", "</p>"); }
  std::string model() const { return between(html, "<p id=model>", "</p>"); }
  std::string words() const { return model() + between(html, "<p id=result>", "<pre"); }
  Texts panels() const {
    return parted(replaced(between(html, "&quot;panels&quot;: [", "</pre>"), "&quot;", "'"), "},{");
  }
};

Page page_at(const std::filesystem::path& file) {
  const std::string stem = (file.parent_path() / file.stem()).string();
  return {file.stem().string(), read_file(stem + ".html"), read_file(stem + ".svg"),
          read_file(stem + ".txt")};
}
const std::map<std::string, Page>& examples() {
  static const std::map<std::string, Page> all = [] {
    const Scratch scratch;
    REQUIRE(shell("SLR_BUILD=build/ tests/example-pages " + scratch.path).code == 0);
    std::map<std::string, Page> found;
    for (const auto& entry : std::filesystem::directory_iterator(scratch.path))
      if (entry.path().extension() == ".txt") found[entry.path().stem()] = page_at(entry.path());
    return found;
  }();
  return all;
}
Page page_of(const std::string& command, const std::string& model) {
  const Scratch scratch;
  scratch.file("m.mod", model);
  in(scratch, "slr " + command + " m.mod --html run.html --svg run.svg > run.txt 2>&1");
  return page_at(scratch.path + "/run.html");
}

// What one iteration says of one nonlinearity.
struct Told {
  std::string words;  // its elements, without their classes
  Vector point() const { return numbers(between(words, "xᵏ is at ", ", with the output")); }
  double output() const { return number(between(words, ", with the output ", "<")); }
  Texts rows(const std::string& label) const {
    Texts found = all_between(words, "<th>" + label + "<td>", "<");
    for (std::string& row : found) row = row.substr(0, row.find(", left out"));
    return found;
  }
};
std::map<Index, Told> told_in(const std::string& section) {
  std::map<Index, Told> told;
  for (const std::string& element : all_between(section, " data-i=", " class="))
    told[std::stoul(element)].words += element.substr(element.find('>'));
  return told;
}
void for_each_told(const std::function<void(const Told&)>& check) {
  for (const auto& entry : examples())
    for (const std::string& section : all_between(entry.second.html, "<section id=", "</section>"))
      for (const auto& part : told_in(section)) {
        INFO(entry.first, " ", section.substr(0, section.find('>')), part.second.words);
        check(part.second);
      }
}

// The body of a row such as "x ≥ 1", and the numbers that the row allows it.
std::pair<std::string, Interval> read_row(const std::string& row) {
  const bool is_upper = has(row, " ≤ ");
  const Texts sides = parted(row, is_upper ? " ≤ " : " ≥ ");
  const double limit = number(sides.at(1));
  return {sides[0], is_upper ? Interval{-infinity, limit} : Interval{limit, infinity}};
}

// A sum such as "-0.5 x + y", and the size of its terms. NaN if it has a name without a value.
std::pair<double, double> sum_of(const std::string& body, const std::map<std::string, double>& x) {
  double sum = 0, size = 0;
  for (std::string term : parted(replaced(body, " - ", " + -"), " + ")) {
    double factor = 1;
    if (term.starts_with('-')) {
      factor = -1;
      term.erase(0, 1);
    }
    if (is_digit(term[0])) {
      factor *= number(term);
      term.erase(0, term.find(' ') + 1);
    }
    const double value = x.contains(term) ? factor * x.at(term) : undefined;
    sum += value;
    size += std::abs(value);
  }
  return {sum, size};
}

std::map<std::string, double> final_point(const Page& page) {
  std::string list = between(page.result(), "The point found: ", ".\n");
  if (list.empty()) list = between(page.result(), "The best feasible point so far: ", ".\n");
  std::map<std::string, double> point;
  for (const std::string& pair : parted(list, ", "))
    point[pair.substr(0, pair.find(" = "))] = number(pair.substr(pair.find(" = ") + 3));
  return point;
}

// The half of the height of (5), from a text such as "2 · ‖(3, 4)‖₂" or "(2 · 3 + 1 · 4)".
double half_height(const std::string& words) {
  double height = 0;
  if (has(words, "‖₂")) {
    for (const double width : numbers(between(words, "‖", "‖"))) height += width * width;
    return number(words) * std::sqrt(height) / 2;
  }
  for (const std::string& product : parted(words, " + ")) {
    const Vector factors = numbers(replaced(product, " · ", ","));
    height += factors.at(0) * factors.at(1);
  }
  return height / 2;
}

void check_range(const std::string& printed, double value, double reach) {
  const Vector ends = numbers(printed);
  REQUIRE(ends.size() == 2);
  CHECK_NEAR(ends[0], value - reach, slack(std::abs(value) + 2 * reach));
  CHECK_NEAR(ends[1], value + reach, slack(std::abs(value) + 2 * reach));
}

TEST_CASE("every example has a page in each mode, also if its run ends with an error") {
  CHECK(examples().size() >= 3 * 24);
  for (const auto& entry : examples())
    CHECK_MESSAGE(has(entry.second.html, "</html>"), entry.first);
}

TEST_CASE("on every page, x^k meets the rows of the box whose z is 1") {
  Index bands = 0;
  for_each_told([&](const Told& told) {
    if (!has(told.words, "xᵏ is at")) return;
    REQUIRE(has(told.words, "In (6), z"));
    const Vector point = told.point();
    std::map<std::string, double> x;
    const auto check = [&](const std::string& row, double value) {
      CHECK(read_row(row).second.distance(value) == 0);
      x[read_row(row).first] = value;
    };
    for (const char* label : {"(6c)", "(6d)"})
      for (Index d = 0; d < told.rows(label).size(); ++d) check(told.rows(label)[d], point.at(d));
    for (const char* label : {"(6e)", "(6f)"})
      for (const std::string& row : told.rows(label)) check(row, told.output());
    for (const std::string& row : told.rows("band")) {
      const auto [sum, size] = sum_of(read_row(row).first, x);
      if (std::isnan(sum)) continue;  // the rows of its inputs are abbreviated
      ++bands;
      CHECK(read_row(row).second.distance(sum) <= slack(2 * size));
    }
  });
  CHECK(bands > 50);
}

TEST_CASE("on every page, the last step says why the run stopped") {
  for (const auto& entry : examples()) {
    const Page& page = entry.second;
    INFO(page.name);
    const std::string why = between(page.section("closing"), "Why the run stopped: ", ".</p>");
    REQUIRE(!why.empty());
    const std::string status = page.result().substr(0, page.result().find(':'));
    if (status == "solved")
      CHECK(why == "the check accepted xᵏ (line 9)");
    else if (status == "infeasible")
      CHECK(why.ends_with("is infeasible (line 5)"));
    else
      CHECK(has(page.terminal, status == "error" ? "slr: " + why : "(" + why + "):"));
    CHECK(!has(page.words(), "Return"));
  }
}

TEST_CASE("on every page, the point that is marked at the end is that of the result") {
  std::map<bool, Index> endings;  // by whether they return x^k
  for (const auto& entry : examples()) {
    const Page& page = entry.second;
    INFO(page.name);
    const std::map<std::string, double> x = final_point(page);
    const bool returns_last = has(page.section("closing"), "returns xᵏ");
    ++endings[returns_last];

    for (const std::string& panel : page.panels()) {
      if (!has(panel, "'labels'")) continue;  // the run failed before it had a box
      const Vector marked = numbers(between(panel, "'finalPoint': [", "]"));
      CHECK(marked.empty() == x.empty());
      const Texts labels = parted(between(panel, "'labels': ['", "']"), "','");
      for (Index a = 0; a < marked.size(); ++a) {
        const auto [sum, size] = sum_of(labels.at(a), x);
        if (!labels[a].starts_with("sum")) CHECK_NEAR(marked[a], sum, slack(size));
      }
      if (!returns_last) continue;
      const std::string last = all_between(page.html, "<section id=k", "</section>").back();
      const Vector iterate = told_in(last).at(std::stoul(between(panel, "'i': ", ","))).point();
      for (const double value : marked)
        CHECK(std::ranges::any_of(
            iterate, [&](double own) { return std::abs(own - value) <= slack(std::abs(value)); }));
    }
  }
  CHECK(endings[true] > 5);
  CHECK(endings[false] > 5);
}

TEST_CASE(
    "a page speaks of the point returned only if solved, and calls it x^k only after line 9") {
  for (const auto& entry : examples()) {
    INFO(entry.first);
    const std::string closing = entry.second.section("closing");
    const bool returns_last = has(closing, "returns xᵏ");
    CHECK((returns_last || has(closing, "marks the point returned")) ==
          entry.second.result().starts_with("solved"));
    if (returns_last) CHECK(has(closing, "(line 9)"));
  }
}

TEST_CASE("a page says of a split only what its new boxes show") {
  // f = |x − 1| on [0, 4] with L = 1, and x^0 = (0, −1). The left half's range is [−1, 1].
  const std::string vee =
      "suffix lipschitz; var x in [0, 4]; var y; minimize o: y + x/100; c: y = abs(x - 1); let "
      "c.lipschitz := 1;";
  CHECK(has(page_of("solve --lambda 0.5", vee).section("k0"), "A new box of f holds xᵏ "));
  // Maximising f = |x| gives x^0 = (0, 4), and the left half's range ends at 2.
  const std::string line = replaced(replaced(vee, "abs(x - 1)", "abs(x)"), "o: y", "o: -y");
  CHECK(has(page_of("solve --lambda 0.5", line).section("k0"), "No new box of f holds xᵏ "));

  for (const auto& entry : examples()) {
    const Page& page = entry.second;
    INFO(page.name);
    CHECK(!has(page.words(), "cuts xᵏ off"));
    const bool splits_one_cover =
        has(page.words(), "into one function") && has(page.words(), "The box becomes");
    CHECK(has(page.words(), "holds no better point") == splits_one_cover);
  }
  CHECK(has(examples().at("one-cover--fast").words(), "holds no better point"));
}

TEST_CASE("a page explains a band once, if it speaks of one") {
  for (const auto& entry : examples()) {
    const Page& page = entry.second;
    INFO(page.name);
    CHECK(!has(page.html, "sloped"));
    const bool has_band = has(page.words(), "has a band") || has(page.words(), "<th>band");
    CHECK(all_between(page.words(), "A band limits", ".").size() == (has_band ? 1 : 0));
  }
}

TEST_CASE("a page does not say that it returns x^k once a polish has moved that point") {
  // The first box of --fast is flatter than ε, and the optimum 0.3 is not among its corners.
  const Page page = page_of("solve --fast --eps 10", "var x in [0, 1]; minimize f: (x - 0.3)^2;");
  CHECK_NEAR(final_point(page).at("x"), 0.3, 1e-6);
  CHECK(!has(page.section("closing"), "returns xᵏ"));
  CHECK(has(page.section("closing"), "The green line marks the point returned."));
}

TEST_CASE("every page has the terminal's notes and variables") {
  for (const auto& entry : examples()) {
    const Page& page = entry.second;
    INFO(page.name);
    CHECK(all_between(page.result(), "Note: ", "\n") == all_between(page.terminal, "Note: ", "\n"));
    for (const std::string& name : all_between(page.terminal, "\n  ", " = "))
      if (!has(page.terminal, "pressure, bar")) CHECK(final_point(page).contains(name));
  }
  CHECK(has(examples().at("linear-bilevel").section("opening"), "Note: Assumption 1 fails"));
  CHECK(final_point(examples().at("gaslib-11--fast")).size() == 11 + 11 + 3);  // p, q, controls

  const Page& pipe = examples().at("pipe");
  CHECK(has(between(pipe.html, "<h1>", "<"), "--demand 0.9"));
  CHECK(has(pipe.svg, ">--demand 0.9<"));
}

TEST_CASE("on every page, the arithmetic of a box adds up to its rows") {
  Index with_error = 0;
  for_each_told([&](const Told& told) {
    const std::string words = between(told.words, " box is [", "</p>");
    if (!has(words, " ± ")) return;
    const std::string value = between(words, "(m) = ", ". ");
    const std::string worked = between(words, " " + value + " ± ", " = ");
    const double reach = worked.ends_with("/2") ? half_height(worked) : number(worked);
    check_range(between(words, worked + " = [", "]"), number(value), reach);

    const double error = number(between(words, "may be off by ", ","));
    if (error > 0) {
      ++with_error;
      check_range(between(words, "widens the range to [", "]"), number(value), reach + error);
    }
    const Vector kept = numbers(words.substr(words.rfind('[')));
    for (const std::string& row : told.rows("(6e)")) CHECK(read_row(row).second.upper == kept[1]);
    for (const std::string& row : told.rows("(6f)")) CHECK(read_row(row).second.lower == kept[0]);
  });
  CHECK(with_error > 10);
}

TEST_CASE("on every page, the arithmetic of a violation adds up") {
  Index count = 0;
  for_each_told([&](const Told& told) {
    const std::string words = between(told.words, "At xᵏ, ", "</p>");
    if (!has(words, "violation is ")) return;
    ++count;
    const double value = number(between(words, " is ", " "));
    const double output = number(between(words, "the output is ", " "));
    const double error = number(between(words, "may be off by ", " "));
    const double scale = has(words, "ε/") ? number(between(words, "ε/", ",")) : 1;
    const double violation = number(words.substr(words.rfind(' ')));
    CHECK_NEAR(output, told.output(), slack(std::abs(output)));
    CHECK_NEAR(scale * (std::abs(value - output) + error), violation, slack(3 * violation, 4));

    const std::string sum = between(words, has(words, " · ") ? " · " : "violation is ", " = ");
    double total = 0;
    for (const double term : numbers(replaced(sum, " + ", ","))) total += term;
    CHECK_NEAR(scale * total, violation, slack(2 * violation));
  });
  CHECK(count > 300);
}

TEST_CASE("on every page, (8) is posed only with a value, and its sum adds up") {
  Index count = 0;
  for_each_told([&](const Told& told) {
    const std::string words = between(told.words, "gives the split point ", "</p>");
    if (words.empty()) return;
    ++count;
    const Vector split = numbers(words.substr(0, words.find(", where"))), point = told.point();
    const double value = number(between(words, " is ", " "));
    const Texts region =
        all_between(between(told.words, "<th>over", "</table>") + "<", "<td>", "<");
    for (Index d = 0; region.size() == split.size() && d < split.size(); ++d) {
      const Interval side{number(region[d]), number(region[d].substr(region[d].rfind(' ')))};
      CHECK(side.distance(split[d]) == 0);
    }
    double sum = std::pow(value - told.output(), 2);
    double size = std::abs(value) + std::abs(told.output());
    for (Index d = 0; d < point.size(); ++d) {
      sum += std::pow(split.at(d) - point[d], 2);
      size += 2 * std::abs(point[d]);
    }
    const double distance = std::sqrt(number(words.substr(words.rfind(' '))));
    CHECK_NEAR(std::sqrt(sum), distance, slack(distance, 4) + slack(size));
  });
  CHECK(count > 100);

  // The follower has no answer at the first centre, x = 5, but it has one at the next, x = 2.5.
  CHECK(!has(examples().at("linear-bilevel").section("k0"), "(8)"));
  CHECK(has(examples().at("linear-bilevel").section("k1"), "(8) is:"));
}

TEST_CASE("no page shows rounding noise, or a number that is none") {
  // No example has a true number below 1e-8, or one with more than twelve digits.
  for (const auto& entry : examples()) {
    INFO(entry.first);
    std::istringstream words(replaced(replaced(entry.second.words(), "<", " "), ">", " "));
    for (std::string word; words >> word;) {
      word.erase(0, word.find_first_not_of("([-"));
      CHECK_MESSAGE(!(word.starts_with("nan") || word == "inf" || word.starts_with("inf]")), word);
      if (word.empty() || !is_digit(word[0])) continue;
      const double size = number(word);
      if ((size > 0 && size < 5e-9) || std::ranges::count_if(word, is_digit) > 14) FAIL_CHECK(word);
    }
  }
}

TEST_CASE("a page shows 0 for a function that is 0 but for its rounding") {
  const std::string model =
      "var x in [0, 8]; var y in [0, 9]; minimize outer_obj: x + y; inner_obj: (y - 0.3*x)^2 = 0;";
  CHECK(!has(page_of("bilevel --fast", model).words(), "e-1"));
}

TEST_CASE("a page keeps a small number that is no noise") {
  // sin(2) · 1e-12 at the centre, in tiny units.
  const std::string tiny = "var x in [0, 4e-12]; maximize o: 1e-12 * sin(1e12 * x);";
  CHECK(has(page_of("solve", tiny).words(), "m = 2e-12, f(m) = 9.09297e-13."));
  // M(0) takes x = 0 and the output 9, in a box that is more than 1e12 high.
  const std::string vast = "var x in [0, 1e7]; minimize o: x; c: x^2 * cos(x) = 9;";
  CHECK(has(page_of("solve --max-iterations 1", vast).section("k0"), "and the output is 9."));
}

TEST_CASE("a result keeps each number that feasibility can tell from 0") {
  const Page below = page_of("solve --fast", "var x in [0, 1]; minimize f: (x - 0.3)^2 - 4e-9;");
  CHECK(has(below.result(), "has the objective -4e-09"));
  CHECK(!has(below.result(), "below 0."));
  const Page edge = page_of("solve --fast", "var x in [0, 1]; minimize f: exp(x); c: x >= 3e-9;");
  CHECK(has(edge.result(), "x = 3e-09"));
}

TEST_CASE("a page says that f has no value, or that no split is needed, only where that is so") {
  CHECK(!has(examples().at("sine--fast").words(), "has no value"));
  for (const auto& entry : examples())
    for (const std::string& rest : all_between(entry.second.words(), ", above ε", "</p>"))
      CHECK_MESSAGE(!has(rest, "no split"), entry.first);
}

TEST_CASE("a network's page has the network's own bounds, also with --fast") {
  CHECK(examples().at("gaslib-11--fast").model() == examples().at("gaslib-11").model());
}

TEST_CASE("a page speaks of squares and of dropped terms only if (13) has them") {
  for (const auto& entry : examples()) {
    const Page& page = entry.second;
    INFO(page.name);
    CHECK(has(page.words(), "tangents") == has(page.model(), "square1"));
    for (const std::string& square : all_between(page.model(), "square", " "))
      if (is_digit(square[0]))
        CHECK(has(page.model(), "square" + std::to_string(std::stoi(square)) + " ≥ ("));
  }
  const auto model_of = [](const std::string& name) { return examples().at(name).model(); };
  CHECK(has(model_of("d_1978_01--fast"), "square5 ≥ (-x[1] + y[1])²"));
  for (const std::string name :
       {"d_1978_01--fast", "linear-bilevel", "linear-bilevel--fast", "leader--fast"})
    CHECK_MESSAGE(!has(model_of(name), "x alone"), name);

  // Completing the square of y² − 2xy adds x².
  const std::string model =
      "var x in [0, 1]; var y in [0, 2]; minimize outer_obj: x - y; inner_obj: y^2 - 2*x*y = 0;";
  CHECK(has(page_of("bilevel --fast", model).model(), "up to terms in x alone"));
  CHECK(!has(page_of("bilevel --max-iterations 1", model).model(), "x alone"));
}

TEST_CASE("no page names what its run did not have") {
  for (const auto& entry : examples()) {
    const Page& page = entry.second;
    INFO(page.name);
    CHECK(!has(page.section("opening"), "parent"));
    CHECK(!has(page.words(), "∞, left out"));
    if (has(page.html, "sum1")) CHECK(has(page.model(), "sum1"));
    for (const char* unwanted : {"paint-order", "transparent"})  // SVG 1.1 has neither
      CHECK(!has(page.svg, unwanted));
  }
  CHECK(has(examples().at("gaslib-11").words(), "The parent’s range cuts that"));
  CHECK(has(examples().at("linear-bilevel").svg, ">phi<"));
  CHECK(!has(examples().at("linear-bilevel").svg, ">f<"));
}

TEST_CASE("the page of a failed run has the first box, and the two values at fault") {
  // sin(8x) is 0 at x = 0, and sin(8) at the centre.
  const Page& page = examples().at("too-flat");
  CHECK(has(page.section("opening"), "With L = 0.6"));
  CHECK(has(page.section("closing"), "it is 0 at x = 0 and 0.9893582466 at x = 1"));
  CHECK(!has(page.words(), "Proven"));
  CHECK(has(page.result(), "No bound is proven, whatever the iterations showed."));
  CHECK(has(examples().at("spike").section("k0"), "gives the bound"));
}
}  // namespace pages
