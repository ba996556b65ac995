// The reader of .nl files, and slr as a solver that other programs call.
//
// Pyomo wrote tests/data/kinds.nl, with one variable of each kind in the header. The problem is
//   min  s + (both_n − 1.8)² − con − 2 con_n + (obj − 0.5)² + (obj_n − 1.4)²
//          + 3 plain + flag + 1.1 plain_n,   where s = both · both_n + both,
//   with s ≥ 6,  con² + con_n² ≤ 5,  2.5 ≤ plain + flag + plain_n ≤ 9.
// Its four separate parts add up to 6.04 − 5 + 0.16 + 3.2 = 4.4.
//
// SCIP wrote tests/data/binary.nl:  max 3x + 4y − n/2 + 1  with  x² + y² ≤ 17 + n³,  xy ≥ 1,
// x + y − n/4 ≤ 100 and an integer n ≤ 2. The maximum is 25, at (3, 4, 2).
#include <filesystem>

#include "extras/views/ampl_solver.hpp"
#include "oracles/nl.hpp"
#include "scratch_shell.hpp"

namespace {
// A text file of two variables in [0, 4] and one objective. Each ';' stands for a line end.
struct NlText {
  std::string segments = "O0 0;v0;";
  std::string sizes = "2 0 1 0 0", nonlinear = "2 2 2", discrete = "0 0 0 0 0";
  std::string functions = "0", defined = "0";

  std::string text() const {
    return replaced("g3 1 1 0;" + sizes + ";0 0;0 0;" + nonlinear + ";0 " + functions + " 0 1;" +
                        discrete + ";0 0;0 0;" + defined + " 0 0 0 0;" + segments +
                        "b;0 0 4;0 0 4;",
                    ";", "\n");
  }
};

Model nl_model(const std::string& bytes, const BlackBoxes& black_boxes = {}) {
  return nl::read_model({"m.nl", bytes}, black_boxes);
}
Model nl_model(const NlText& file, const BlackBoxes& black_boxes = {}) {
  return nl_model(file.text(), black_boxes);
}
double nl_objective(const Model& model, const Vector& x) {
  return value_of(*model.statements[0].body, x);
}

// The .sol file of a call in a folder with the model m.nl.
std::string sol_after(const Scratch& scratch, const std::string& call) {
  const Outcome outcome = in(scratch, "rm -f m.sol; " + call);
  CHECK_MESSAGE(outcome.code == 0, call, ": ", outcome.err);
  return read_file(scratch.path + "/m.sol");
}

// max v1 with v1 = sin(v0), as Pyomo writes it, and with the Lipschitz constant 1.
const NlText nl_sine{
    .segments = "S5 1 lipschitz;0 1;C0;o16;o41;v0;O0 1;n0;r;4 0;J0 1;1 1;G0 1;1 1;",
    .sizes = "2 1 1 0 1"};
}  // namespace

TEST_CASE("each operator of a .nl file has its value") {
  const double x = 0.25, y = 3;
  const std::map<std::string, double> values{{"o0;v0;v1", 3.25},
                                             {"o1;v0;v1", -2.75},
                                             {"o2;v0;v1", 0.75},
                                             {"o3;v1;v0", 12},
                                             {"o5;v0;v1", 1.0 / 64},
                                             {"o6;v1;v0", 2.75},
                                             {"o6;v0;v1", 0},
                                             {"o11;3;v1;n1;v0", x},
                                             {"o12;3;v0;v1;n1", y},
                                             {"o15;o16;v0", x},
                                             {"o16;v1", -3},
                                             {"o37;v0", std::tanh(x)},
                                             {"o38;v0", std::tan(x)},
                                             {"o39;v0", 0.5},
                                             {"o40;v0", std::sinh(x)},
                                             {"o41;v0", std::sin(x)},
                                             {"o42;v0", std::log10(x)},
                                             {"o43;v0", std::log(x)},
                                             {"o44;v0", std::exp(x)},
                                             {"o45;v0", std::cosh(x)},
                                             {"o46;v0", std::cos(x)},
                                             {"o49;v0", std::atan(x)},
                                             {"o51;v0", std::asin(x)},
                                             {"o53;v0", std::acos(x)},
                                             {"o54;4;v0;s-2;l70000;v1", 70001.25},
                                             {"o76;v1;n3", 27},
                                             {"o77;v1", 9},
                                             {"o78;n2;v1", 8},
                                             {"o35;v0;v1;n7", 3}};
  for (const auto& known : values)
    CHECK_MESSAGE(std::abs(nl_objective(nl_model(NlText{"O0 0;" + known.first + ";"}), {x, y}) -
                           known.second) < 1e-15,
                  known.first);
}

TEST_CASE("each condition of a .nl file has its truth table") {
  const std::string a = "o29;v0;n0;", b = "o29;v1;n0;";
  const std::map<std::string, std::string> tables{
      // at (0, 0), (0, 1), (1, 0) and (1, 1)
      {"o22;v0;v1;", "0100"},        {"o23;v0;v1;", "1101"},
      {"o24;v0;v1;", "1001"},        {"o28;v0;v1;", "1011"},
      {"o29;v0;v1;", "0010"},        {"o30;v0;v1;", "0110"},
      {"o20;" + a + b, "0111"},      {"o21;" + a + b, "0001"},
      {"o34;" + a, "1100"},          {"o70;3;" + a + "n1;" + b, "0001"},
      {"o71;3;n0;" + a + b, "0111"}, {"o72;" + a + b + "n1;", "1101"},
      {"o73;" + a + b, "1001"}};
  for (const auto& known : tables) {
    const Model model = nl_model(NlText{"O0 0;o35;" + known.first + "n1;n0;"});
    std::string table;
    for (const Vector& x : {Vector{0, 0}, {0, 1}, {1, 0}, {1, 1}})
      table += text(nl_objective(model, x));
    CHECK_MESSAGE(table == known.second, known.first);
  }
}

TEST_CASE("a .nl file's header says which variables are integer") {
  const Problem variables = nl::read_model(nl::File::read("tests/data/kinds.nl")).variables;
  REQUIRE(variables.names.size() == 9);
  for (Index j = 0; j < 9; ++j)
    CHECK(variables.integer[j] ==
          (variables.names[j].ends_with("_n") || variables.names[j] == "flag"));
}

TEST_CASE("JuMP's order of the nonlinear variables gives the same integers") {
  // The objective's v0 stands before the constraint's v1, and each group is counted alone.
  NlText file{.segments = "C0;o77;v1;O0 0;o77;v0;r;1 3;",
              .sizes = "2 1 1",
              .nonlinear = "1 1 0",
              .discrete = "0 0 0 1 0"};
  CHECK(nl_model(file).variables.integer == std::vector{false, true});
  file.discrete = "0 0 0 0 1";
  CHECK(nl_model(file).variables.integer == std::vector{true, false});
}

TEST_CASE("each kind of range in a .nl file is read") {
  const std::map<std::string, Interval> ranges{{"0 -1 2.5", {-1, 2.5}},
                                               {"1 3", {-infinity, 3}},
                                               {"2 1e-3", {1e-3, infinity}},
                                               {"3", {}},
                                               {"4 7", {7, 7}},
                                               {"0 -Infinity 1", {-infinity, 1}}};
  for (const auto& known : ranges)
    CHECK(nl_model(NlText{"C0;v0;r;" + known.first + ";", "2 1 0"}).statements[1].bounds ==
          known.second);
}

TEST_CASE("y ≥ sin(x) in a .nl file has the nonlinearity sin, not its negative") {
  const Statement row = nl_model(NlText{"C0;o16;o41;v0;r;0 1 2;J0 1;1 1;", "2 1 0"}).statements[1];
  CHECK(value_of(*row.body, {1, 3}) == std::sin(1) - 3);
  CHECK(row.bounds == Interval{-2, -1});
}

TEST_CASE("a defined variable is its linear part plus its expression") {
  const NlText file{.segments = "V2 1 0;1 5;o77;v0;V3 1 0;2 2;n1;O0 0;o2;v2;v3;", .defined = "2"};
  CHECK(nl_objective(nl_model(file), {3, 2}) == 19 * 39);
}

TEST_CASE("a .nl file's starting values are kept") {
  const Vector start = nl_model(NlText{"O0 0;v0;d1;0 9;x1;1 2.5;"}).start;
  CHECK(std::isnan(start.at(0)));
  CHECK(start.at(1) == 2.5);
}

TEST_CASE("of a .nl file's objectives the first counts, with a note") {
  const Model model = nl_model(NlText{"O1 1;v1;O0 0;n1;G1 1;0 7;G0 1;0 2;", "2 0 2"});
  CHECK(model.sense == 1);
  CHECK(nl_objective(model, {3, 4}) == 7);
  CHECK(has(model.notes.at(0), "the first counts"));
}

TEST_CASE("a .nl file without an objective minimises 0") {
  CHECK(nl_objective(nl_model(NlText{"", "2 0 0"}), {1, 2}) == 0);
}

TEST_CASE("a .nl file's suffixes state a constant, a curvature and an error") {
  const Model model =
      nl_model(NlText{"S5 1 lipschitz;0 1.5;S2 1 curvature;0 3;S6 1 error;0 0.25;S0 1 priority;1 "
                      "9;C0;v0;O0 0;v1;r;3;",
                      "2 1 1"});
  CHECK(model.statements[1].lipschitz == 1.5);
  CHECK(!model.statements[0].lipschitz);
  CHECK(model.statements[0].curvature == 3);
  CHECK(model.statements[0].error == 0.25);
  CHECK(model.notes == std::vector<std::string>{"skipped: the suffix priority"});
}

TEST_CASE("an imported function is the black box of its name") {
  const NlText file{.segments = "F0 1 -1 f;O0 0;f0 2;v1;n5;", .functions = "1"};
  const Function f = [](const Vector& x) { return x[0] - x[1]; };
  CHECK(nl_objective(nl_model(file, {{"f", f}}), {0, 7}) == 2);
  CHECK_ERROR(nl_model(file), "m.nl:11:9: the function f needs a program");
  CHECK_ERROR(nl_model(file, {{"f", f}, {"g", f}}), "declares no function g");
}

TEST_CASE("names come from the .col and .row files only where they fit") {
  const Model named = nl::read_model({"m.nl", nl_sine.text(), "x\ny['a b']\n", "wave\ngoal\n"});
  CHECK(named.variables.names[1] == "y['a b']");
  CHECK(named.statements[0].name + named.statements[1].name == "goalwave");
  for (const char* columns : {"x\n", "x\nx\n", "x\ny\nz\n"}) {
    const Model model = nl::read_model({"m.nl", nl_sine.text(), columns});
    CHECK(model.variables.names[0] == "v0");
    CHECK(has(model.notes.at(0), ".col"));
  }
}

TEST_CASE("a binary .nl file is read in either byte order") {
  // The most significant byte is first here: O0 0, o2, s-2, o0, n1.5, v1, then b, 3, 3.
  const std::vector<std::vector<int>> fields{{'O'},
                                             {0, 0, 0, 0},
                                             {0, 0, 0, 0},
                                             {'o'},
                                             {0, 0, 0, 2},
                                             {'s'},
                                             {0xFF, 0xFE},
                                             {'o'},
                                             {0, 0, 0, 0},
                                             {'n'},
                                             {0x3F, 0xF8, 0, 0, 0, 0, 0, 0},
                                             {'v'},
                                             {0, 0, 0, 1},
                                             {'b'},
                                             {'3'},
                                             {'3'}};
  for (const std::string arithmetic : {"1", "2"}) {
    std::string bytes = "b3 1 1 0\n2 0 1\n0 0\n0 0\n0 0 0\n0 0 " + arithmetic +
                        " 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n";
    for (std::vector<int> field : fields) {
      if (arithmetic == "1") std::ranges::reverse(field);
      for (const int byte : field) bytes += static_cast<char>(byte);
    }
    CHECK(nl_objective(nl_model(bytes), {0, 4}) == -11);
  }
}

TEST_CASE("an error in a binary .nl file names its byte") {
  std::string bytes = read_file("tests/data/binary.nl");
  const Index segment = bytes.find("o1\n") + 3;
  bytes[segment] = '?';
  CHECK_ERROR(nl_model(bytes),
              "m.nl, byte " + std::to_string(segment + 1) + ": expected the letter");
}

TEST_CASE("a binary .nl file that states no byte order has that of this machine") {
  const std::string bytes = read_file("tests/data/binary.nl");
  if constexpr (std::endian::native == std::endian::little)  // as the file is
    CHECK(nl_objective(nl_model(replaced(bytes, "\n 0 0 1 1", "\n 0 0 0 1")), {1, 1, 1, 1}) ==
          nl_objective(nl_model(bytes), {1, 1, 1, 1}));
  CHECK_ERROR(nl_model(bytes + " \n"), "expected the letter");  // blanks are data here
}

TEST_CASE("a .nl file that is cut off anywhere is refused") {
  for (const char* path : {"tests/data/kinds.nl", "tests/data/binary.nl"}) {
    const std::string bytes = read_file(path);
    for (Index size = 0; size < bytes.size(); ++size)
      CHECK_MESSAGE(error_of([&] { nl_model(bytes.substr(0, size)); }).starts_with("m.nl"), size);
  }
  // Here only the header's count shows that linear terms are missing.
  const std::string rows = NlText{"C0;o77;v0;r;3;", "2 1 0"}.text();
  CHECK_ERROR(nl_model(replaced(rows, "0 0 0 0 0\n0 0\n", "0 0 0 0 0\n1 0\n")),
              "lacks linear terms");
}

TEST_CASE("what slr lacks in a .nl file is refused by name") {
  CHECK_ERROR(nl_model(NlText{.sizes = "2 0 1 0 0 1"}), "logical constraints");
  CHECK_ERROR(nl_model(replaced(NlText{}.text(), "0 0\n0 0\n2", "0 0 1 0\n0 0\n2")),
              "m.nl:3:8: slr does not take complementarity");
  CHECK_ERROR(nl_model(NlText{"C0;n0;r;5 1 1;", "2 1 0"}), "complementarity");
  CHECK_ERROR(nl_model(NlText{"S0 1 sosno;0 1;"}), "SOS");
  CHECK_ERROR(nl_model(NlText{"S1 1 sos;0 1;"}), "SOS");
  CHECK_ERROR(nl_model(NlText{"S0 1 sosno;0 1;"}), "Piecewise works with pw_repn=\"INC\"");
  CHECK_ERROR(nl_model(NlText{"O0 0;o13;v0;"}),
              "m.nl:12:1: slr does not take the operator o13 (floor)");
  CHECK_ERROR(nl_model(NlText{"O0 0;h1:a;"}), "strings");
}

TEST_CASE("a damaged .nl file gets an error with its place") {
  const std::map<std::string, std::string> errors{
      {"O0 0;v2;", "12:2: the header announces no variable 2"},
      {"O0 0;v-1;", "12:2: expected a number that is not negative"},
      {"O0 0;n1,5;", "12:2: expected a number, but found '1,5'"},
      {"O0 0;nnan;", "12:2: expected a finite number"},
      {"O0;v0;", "11:3: this line ends early"},
      {"O0 0 0;v0;", "11:6: expected the end of the line"},
      {"O0 2;v0;", "11:4: expected 0 to minimise"},
      {"O0 0;o0;v0;", "14:1: expected an expression"},
      {"O0 0;o11;0;", "13:1: this list is empty"},
      {"O0 0;o43;n-1;", "12:1: 'log' is undefined"},
      {"O0 0;f0 1;v0;", "12:2: function 0 is not declared"},
      {"O0 0;v0;O0 0;v1;", "13:2: this segment occurs twice"},
      {"S6 1 lipschitz;0 -1;", "12:3: the suffix lipschitz must be finite"},
      {"S4 1 error;0 1;", "the suffix error belongs to a constraint"},
      {"O0 0;v1.5;", "12:2: expected a whole number, but found '1.5'"},
      {"V0 0 0;n1;", "v0 is not a defined variable"},
      {"O0 0;v0;b;7;", "14:1: expected a kind of bound from 0 to 4"},
      {"O0 0;v0;b;2 nan;", "14:3: a bound is not a number"},
      {"O0 0;v0;k1;0;k1;0;", "this segment occurs twice"},
      {"", "lacks the segment O0"}};
  for (const auto& error : errors) CHECK_ERROR(nl_model(NlText{error.first}), error.second);
  CHECK_ERROR(nl_model("var x;"), "m.nl:1:1: expected the 'g' or 'b'");
  CHECK_ERROR(nl_model(NlText{.segments = "V2 0 0;v2;", .defined = "1"}), "v2 is used before");
  CHECK_ERROR(nl_model(NlText{.discrete = "3 0 0 0 0"}), "counts of integer variables");
  CHECK_ERROR(nl_model(NlText{.discrete = "0 1 1 0 0"}), "counts of integer variables");
  CHECK_ERROR(nl_model(NlText{"O0 0;o77;v1;", "2 0 1", "0 1 0", "0 0 0 0 1"}),
              "too few nonlinear variables");
  CHECK_ERROR(nl_model(NlText{.sizes = "0 0 1"}), "it declares no variable");
  CHECK_ERROR(nl_model(NlText{"C0;v0;O0 0;v0;", "2 1 1"}), "lacks the constraints' ranges");

  const auto changed = [](const std::string& from, const std::string& to) {
    return nl_model(replaced(NlText{}.text(), from, to));
  };
  CHECK_ERROR(changed("b\n0 0 4\n0 0 4\n", ""), "lacks the variables' bounds");
  CHECK_ERROR(changed("b\n0 0 4\n", "b\n2 Infinity\n"), "m.nl:13:1: ");
  CHECK_ERROR(nl_model("b3 1 1 0\n2 0 1\n0 0\n0 0\n0 0 0\n0 0 3 1\n"), "not those of IEEE 754");
}

TEST_CASE("a short .nl file cannot ask for much memory or stack") {
  CHECK_ERROR(nl_model(NlText{.sizes = "2000000000 0 1"}), "more than it can hold");
  CHECK_ERROR(nl_model(NlText{.sizes = "2 2000000000 1"}), "more than it can hold");
  CHECK_ERROR(nl_model(NlText{"O0 0;o54;2000000000;v0;"}), "expected an expression");
  CHECK_ERROR(nl_model(NlText{"O0 0;" + replaced(std::string(5000, '-'), "-", "o16;") + "v0;"}),
              "nested deeper");
  const auto chain = [](const std::string& step) {  // in which P is the previous variable
    NlText file{.segments = "", .defined = "500"};
    for (int j = 2; j < 502; ++j)
      file.segments +=
          "V" + std::to_string(j) + " 0 0;" + replaced(step, "P", std::to_string(j - 1));
    return file;
  };
  CHECK_ERROR(nl_model(chain("o41;vP;")), "nested deeper");
  CHECK_ERROR(nl_model(chain("o0;vP;vP;")), "symbols");
}

TEST_CASE("the .nl files of Pyomo and SCIP are solved to their optima") {
  CHECK_NEAR(shell("build/slr solve tests/data/kinds.nl --fast --json").number("objective"), 4.4,
             0.05);
  CHECK_NEAR(shell("build/slr solve tests/data/binary.nl --fast --json").number("objective"), 25,
             0.05);
}

TEST_CASE("verify takes a .nl file") {
  const Scratch scratch;
  scratch.file("m.nl", nl_sine.text());
  const Outcome outcome = in(scratch, "slr verify m.nl --eps 0.2");
  CHECK(outcome.code == 0);
  CHECK(has(outcome.out, "Theorem 3.6"));
}

TEST_CASE("no output lands on a .nl file's names") {
  const Scratch scratch;
  scratch.file("m.nl", nl_sine.text());
  scratch.file("m.col", "x\ny\n");
  CHECK(has(in(scratch, "slr solve m.nl --csv m.col").err, "it is also the input"));
}

TEST_CASE("a .sol file has the message, the options, the counts, the point and the code") {
  const Scratch scratch;
  const std::string model = NlText{"O0 1;o1;v0;v1;"}.text();
  scratch.file("m.nl", model);
  for (const std::string stub : {"m", "m.nl"}) {
    const std::string sol = sol_after(scratch, "slr " + stub + " -AMPL");
    CHECK(has(sol, "no feasible point has an objective above 4."));
    CHECK(sol.substr(sol.find("\n\n")) == "\n\nOptions\n3\n1\n1\n0\n0\n0\n2\n2\n4\n0\nobjno 0 0\n");
  }
  scratch.file("m.nl", replaced(model, "g3 1 1 0", "g3 0 3 0 1e-06"));
  CHECK(has(sol_after(scratch, "slr m -AMPL"), "Options\n5\n0\n3\n0\n0\n0\n2\n2\n1e-06\n4\n"));
  scratch.file("m.nl", replaced(model, "g3 1 1 0", "g"));
  CHECK(has(sol_after(scratch, "slr m -AMPL"), "Options\n3\n1\n1\n0\n0\n0\n2\n2\n4\n"));
  CHECK(sol_after(scratch, "slr m -AMPL colour=1").ends_with("\n0\n0\n2\n0\nobjno 0 500\n"));
}

TEST_CASE("each ending of a solver call has its code in the .sol file") {
  const Scratch scratch;
  scratch.file("m.nl", nl_sine.text());
  CHECK(sol_after(scratch, "slr m -AMPL time_limit=0").ends_with("\n2\n0\nobjno 0 400\n"));
  CHECK(sol_after(scratch, "slr m -AMPL fast=0 max_iterations=2").ends_with("objno 0 401\n"));
  scratch.file("m.nl", replaced(nl_sine.text(), "r\n4 0", "r\n4 9"));
  CHECK(sol_after(scratch, "slr m -AMPL").ends_with("\n2\n0\nobjno 0 200\n"));
  scratch.file("m.nl", replaced(nl_sine.text(), "o41", "o13"));
  const std::string failed = sol_after(scratch, "slr m -AMPL");
  CHECK(has(failed, "(floor)"));
  CHECK(failed.ends_with("\n1\n0\n2\n0\nobjno 0 500\n"));
}

TEST_CASE("the time limit holds while a long .nl file is read") {
  const Scratch scratch;  // its last line is damaged, so only a stop can come before the error
  scratch.file(
      "m.nl",
      NlText{"O0 0;o54;9001;" + replaced(std::string(9000, '.'), ".", "v0;") + "?;"}.text());
  CHECK(sol_after(scratch, "slr m -AMPL").ends_with("objno 0 500\n"));
  CHECK(sol_after(scratch, "slr m -AMPL time_limit=0").ends_with("objno 0 400\n"));
}

TEST_CASE("a solver call that a limit stops returns a feasible point") {
  const Scratch scratch;
  scratch.file("m.nl", nl_sine.text());
  sol_after(scratch, "slr m -AMPL fast=0 max_iterations=2");
  double count = 0, x = undefined, y = undefined;
  std::istringstream(in(scratch, "tail -n 4 m.sol").out) >> count >> x >> y;
  CHECK(count == 2);
  CHECK_NEAR(y, std::sin(x), 1e-9);
}

TEST_CASE("a solver call's keys come from slr_options, and then from the arguments") {
  const Scratch scratch;
  scratch.file("m.nl", nl_sine.text());
  CHECK(has(sol_after(scratch, "slr m -AMPL"), "with fast=1"));
  const std::string sol = sol_after(
      scratch, R"(slr_options=' eps=0.5 svg="a "b".svg"  fast=False' slr m -AMPL eps=0.25)");
  CHECK(has(sol, "with fast=0"));
  CHECK(has(sol, "(epsilon = 0.25)"));
  CHECK(std::filesystem::exists(scratch.path + "/a \"b\".svg"));
}

TEST_CASE("a switch can be turned on again, and each different oracle counts once") {
  views::Arguments arguments{{}};
  for (const char* setting : {"fast=0", "fast=True", "oracle=f=a", "oracle=g=b", "oracle=f=a"})
    views::detail::apply_setting(setting, arguments);
  CHECK(arguments.has("--fast"));
  CHECK(arguments.values("--oracle") == std::vector<std::string>{"f=a", "g=b"});
}

TEST_CASE("a solver call whose .sol file is its model, or cannot be written, does not start") {
  const Scratch scratch;
  scratch.file("m.nl", nl_sine.text());
  CHECK(has(in(scratch, "ln -s m.nl m.sol; slr m -AMPL").err, "it is also the input"));
  CHECK(read_file(scratch.path + "/m.nl") == nl_sine.text());

  const Outcome blocked = in(scratch, "rm m.sol; mkdir m.sol; slr m -AMPL");
  CHECK(blocked.code == 2);
  CHECK(blocked.out.empty());
}

TEST_CASE("slr_options may part a key and its value by blanks, with or without a sign") {
  using Settings = std::vector<std::string>;
  for (const char* line : {"eps=1e-4 csv='a b'", "eps 1e-4 csv 'a b'",
                           " eps = 1e-4\tcsv =  \"a b\" ", "eps= 1e-4 csv ='a b'"})
    CHECK(views::detail::settings_in(line) == Settings{"eps=1e-4", "csv=a b"});
  CHECK(views::detail::settings_in("oracle f=./f fast 0") == Settings{"oracle=f=./f", "fast=0"});
  CHECK(views::detail::settings_in("fast eps=1 box") == Settings{"fast", "eps=1", "box"});
}

TEST_CASE("a black box without a constant is told of the suffix, in words for any caller") {
  const Source file("m.mod", "function g; var x in [0, 1]; minimize o: g(x);");
  for (const char* words : {"the suffix lipschitz", "let o.lipschitz := L;", "Pyomo"})
    CHECK_ERROR(translate(read_model(file, {{"g", sine}})), words);
}

TEST_CASE("a bad key is an error in the .sol file") {
  const Scratch scratch;
  scratch.file("m.nl", nl_sine.text());
  const std::map<std::string, std::string> errors{
      {"slr m -AMPL timelimit=1", "unknown key 'timelimit'; did you mean time_limit?"},
      {"slr_options=colour=1 slr m -AMPL", "unknown key 'colour'"},
      {"slr_options='svg=\"a' slr m -AMPL", "not closed"},
      {"slr m -AMPL eps", "eps needs a value"},
      {"slr m -AMPL fast=2", "fast must be 0 or 1"},
      {"slr m -AMPL seed=2", "does not apply"},
      {"slr m -AMPL csv=m.sol", "it is also the answer"}};
  for (const auto& error : errors) {
    const std::string sol = sol_after(scratch, error.first);
    CHECK_MESSAGE(has(sol, error.second), sol);
    CHECK(sol.ends_with("objno 0 500\n"));
  }
}

TEST_CASE("a solver call exits with 0 exactly if it wrote the .sol file") {
  const Scratch scratch;
  scratch.file("m.nl", nl_sine.text());
  CHECK(sol_after(scratch, "slr m -AMPL >&-").ends_with("objno 0 0\n"));
  CHECK(in(scratch, "rm m.sol; slr absent -AMPL").code == 2);
  CHECK(in(scratch, "ulimit -f 0; slr m -AMPL").code == 2);
  CHECK(in(scratch, "ls").out == "m.nl\n");
}

namespace {
struct Sol {
  int code;
  double v0;
  std::string text;
};

// The answer to a call on a file whose v0 has the given line of bounds.
Sol answer_to(const NlText& file, const std::string& bounds, const std::string& keys = "") {
  const Scratch scratch;
  scratch.file("m.nl", replaced(file.text(), "b\n0 0 4\n", "b\n" + bounds + "\n"));
  Sol sol{0, undefined, sol_after(scratch, "slr m -AMPL " + keys)};
  sol.code = std::stoi(sol.text.substr(sol.text.rfind(' ')));
  std::istringstream(in(scratch, "tail -n 3 m.sol").out) >> sol.v0;
  return sol;
}

const std::string no_bounds = "3";
const NlText nl_parabola{"O0 0;o1;o5;v0;n2;o2;n6;v0;"};  // min v0² − 6·v0
const NlText nl_cube{"O0 0;o5;v0;n3;"};
}  // namespace

TEST_CASE("an optimal point meets its constraints within 1e-6") {
  // min 50·v0 with exp(−v0) ≤ 1e-3, which an ε of 0.01 would let end at v0 = 4.5.
  const std::string segments = "C0;o44;o16;v0;O0 0;o2;n50;v0;r;1 0.001;";
  for (const std::string stated : {"", "S5 1 lipschitz;0 1;"}) {
    const Sol sol = answer_to({stated + segments, "2 1 1 0 0"}, "0 0 20");
    CHECK(sol.code == 0);
    CHECK(std::exp(-sol.v0) <= 1e-3 + 1e-6);
    CHECK(sol.v0 <= std::log(1000) + 0.01 / 50);
  }
}

TEST_CASE("a point that is only epsilon-feasible is not called optimal") {
  // sin(v0) ≥ 1.001 is infeasible, which a stated error of 0.002 hides.
  const std::string segments = "S5 1 lipschitz;0 1;C0;o41;v0;O0 0;n0;r;2 1.001;";
  const Sol hidden = answer_to({"S5 1 error;0 0.002;" + segments, "2 1 1 0 0"}, "0 0 4");
  CHECK(hidden.code == 100);
  CHECK(has(hidden.text, "misses a constraint by"));
  CHECK(answer_to({segments, "2 1 1 0 0"}, "0 0 4").code == 200);
  CHECK(answer_to({segments, "2 1 1 0 0"}, "0 0 4", "fast=0").code == 0);
}

TEST_CASE("an objective that varies by less than epsilon is a doubt") {
  const NlText tiny{"O0 0;o2;n1e-5;o41;v0;"};  // min 1e-5·sin(v0)
  for (const char* keys : {"", "fast=0"}) {
    const Sol sol = answer_to(tiny, "0 0 6", keys);
    CHECK(sol.code == 100);
    CHECK(has(sol.text, "choose a smaller eps"));
  }
  CHECK(answer_to(tiny, "0 0 6", "eps=1e-7").code == 0);
  CHECK(answer_to({"C0;o41;v0;O0 0;n7;r;2 0.5;", "2 1 1 0 0"}, "0 0 4").code == 0);  // a constant
}

TEST_CASE("a point that rounded data make infeasible is returned with a doubt") {
  const auto at_least = [](const std::string& least) {  // sin(v0) ≥ least
    return answer_to({"C0;o41;v0;O0 0;n0;r;2 " + least + ";", "2 1 1 0 0"}, "0 0 4");
  };
  const Sol rounded = at_least("1.0000003");
  CHECK(rounded.code == 100);
  CHECK(std::sin(rounded.v0) >= 1.0000003 - 1e-6);
  CHECK(at_least("1.00001").code == 200);
}

TEST_CASE("the code tells what an assumed box leaves in doubt") {
  const Sol chosen = answer_to(nl_parabola, no_bounds);
  CHECK(chosen.code == 100);
  CHECK_NEAR(chosen.v0, 3, 0.1);
  CHECK(answer_to(nl_parabola, no_bounds, "box=10").code == 0);
  CHECK(answer_to(nl_parabola, no_bounds, "fast=0").code == 500);
  for (const char* keys : {"box=10", "box=10 fast=0"}) {
    CHECK(answer_to(nl_cube, no_bounds, keys).code == 100);
    CHECK(answer_to(nl_cube, "2 -10", keys).code == 0);  // that side is the model's own
    CHECK(answer_to({"C0;o2;v0;o41;v0;O0 0;n0;r;2 20;", "2 1 1 0 0"}, no_bounds, keys).code == 403);
  }
}

TEST_CASE("with fast=0, a value below epsilon is solved once, and is doubtful") {
  const Scratch scratch;
  scratch.file("m.nl", NlText{"O0 0;o0;o5;o0;v0;n-0.3;n2;n0.001;"}.text());  // (v0 − 0.3)² + 0.001
  const std::string sol = sol_after(scratch, "slr m -AMPL fast=0");
  CHECK(sol.ends_with("objno 0 100\n"));
  CHECK(has(sol, "scale the objective up"));
  const double iterations = in(scratch, "slr solve m.nl --json").number("iterations");
  CHECK(has(sol, "solved: " + text(iterations) + " iterations"));
}

TEST_CASE("a model is called unbounded only with a feasible point and a ray") {
  for (const char* keys : {"", "fast=0"}) {
    const auto code = [&](const std::string& least) {  // min v0 + v1², with sin(v1) ≥ least
      const NlText file{"C0;o41;v1;O0 0;o0;v0;o5;v1;n2;r;2 " + least + ";", "2 1 1 0 0"};
      return answer_to(file, no_bounds, keys).code;
    };
    CHECK(code("0.5") == 300);
    CHECK(code("1.01") == 200);
    CHECK(answer_to({"O0 0;o43;v0;"}, "0 0 1", keys).code == 500);  // log has a pole, and no ray
  }
}

TEST_CASE("bounds that cross are infeasible, unless only by rounding") {
  for (const char* keys : {"", "fast=0"}) {
    CHECK(answer_to(nl_cube, "0 2 1", keys).code == 200);
    const Sol rounded = answer_to(nl_cube, "0 0.30000000000000004 0.3", keys);
    CHECK(rounded.code == 0);
    CHECK(!has(rounded.text, "cross"));
    CHECK(answer_to({"C0;o41;v0;O0 0;n0;r;0 0.5 0.499;", "2 1 1 0 0"}, no_bounds, keys).code ==
          200);
  }
}

TEST_CASE("a value may stand in quotes") {
  const Scratch scratch;
  scratch.file("m.nl", nl_sine.text());
  CHECK(sol_after(scratch, R"(slr m -AMPL 'master="tree"' "csv='a b.csv'")").ends_with(" 0 0\n"));
  CHECK(std::filesystem::exists(scratch.path + "/a b.csv"));
  CHECK(sol_after(scratch, R"(slr_options='master="tree"' slr m -AMPL)").ends_with(" 0 0\n"));
}

TEST_CASE("messages to a caller name options as keys") {
  const std::map<std::string, std::string> words{
      {"box=10", "(box=10)"},
      {"fast=0", "pass box=R to assume"},
      {"fast=0 box=auto", "box=auto needs fast=1"},
      {"time_limit=soon", "time_limit needs a number"},
      {"cache=c.csv", "cache keeps the values of programs, so it needs oracle"}};
  for (const auto& entry : words) {
    const Sol sol = answer_to(nl_parabola, no_bounds, entry.first);
    CHECK_MESSAGE(has(sol.text, entry.second), sol.text);
    CHECK_MESSAGE(!has(sol.text, "--"), sol.text);
  }
}
