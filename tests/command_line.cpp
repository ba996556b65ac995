// The program as users call it: exit codes, files, signals, summaries, and the lessons.
#include <csignal>
#include <filesystem>
#include <sstream>

#include "extras/views/lp_file.hpp"
#include "extras/views/report.hpp"
#include "scratch_shell.hpp"

TEST_CASE("a solved run exits with 0 and prints its result as one line of JSON") {
  const Outcome solved = shell("build/slr solve examples/toy.mod --json --eps=1e-3");
  CHECK(solved.code == 0);
  CHECK(solved.out.starts_with("{\"status\": \"solved\""));
  CHECK(std::ranges::count(solved.out, '\n') == 1);
  CHECK_NEAR(solved.number("objective"), -0.6, 1e-3);
  CHECK(solved.number("n") == 2);
  for (const char* key : {"violation", "iterations", "evaluations", "boxes", "seconds"})
    CHECK(solved.number(key) >= 0);  // a missing key gives NaN
}

TEST_CASE("an infeasible problem exits with 1") {
  const Scratch scratch;
  CHECK(
      shell("build/slr solve " + scratch.file("none.mod", "var x in [0, 1]; c: x^2 >= 2;")).code ==
      1);
}

TEST_CASE("a run that a limit stops exits with 3 and keeps a valid bound") {
  const std::map<std::string, std::string> limits{
      {"--max-iterations 3", R"("iteration_limit", "reason": "reached the iteration limit)"},
      {"--max-boxes 5", R"("iteration_limit", "reason": "reached the limit of 5 )"},
      {"--eps 1e-9 --master big-m --time-limit 0.3", R"("status": "time_limit")"}};
  for (const auto& limit : limits) {
    const Outcome stopped = shell("build/slr solve examples/sine.mod --json " + limit.first);
    CHECK(stopped.code == 3);
    CHECK(has(stopped.out, limit.second));
    CHECK(stopped.number("bound") >= 1);
  }
}

TEST_CASE("--help lists every option") {
  const std::string help = shell("build/slr --help").out;
  for (const std::string& option : views::detail::option_names()) CHECK(has(help, option));
}

TEST_CASE("the first number that -v and --version print is slr's version, where Pyomo looks") {
  for (const std::string option : {"-v", "--version"})
    CHECK(shell("build/slr " + option).out.starts_with("slr " + std::string(version) + " "));
}

TEST_CASE("each command refuses exactly the options that the table does not give it") {
  namespace use = views::detail::use;
  const std::map<std::string, unsigned> uses{{"solve", use::solve},
                                             {"gas", use::gas},
                                             {"bilevel", use::bilevel},
                                             {"verify", use::verify_model}};
  for (const views::detail::Option& option : views::detail::option_table)
    for (const auto& [command, bit] : uses) {
      std::vector<std::string> words{command, "file", std::string(option.name)};
      if (option.value != views::detail::Value::none) words.emplace_back("1");
      const std::string error = error_of([&] { views::Arguments(words).require_usable(); });
      CHECK(has(error, "does not apply") == ((option.uses & bit) == 0));
    }
}

TEST_CASE("slr without arguments fails with the usage") {
  const Outcome outcome = shell("build/slr");
  CHECK(outcome.code == 2);
  CHECK(outcome.err == shell("build/slr --help").out);
  CHECK(outcome.err == shell("build/slr -h").out);
}

TEST_CASE("a mistyped word gets the nearest known one as a suggestion, if one is near") {
  const std::map<std::string, std::string> advice{{"slove", "did you mean solve?"},
                                                  {"verfiy", "did you mean verify?"},
                                                  {"--lamda", "did you mean --lambda?"},
                                                  {"--epsilon=1", "did you mean --eps?"},
                                                  {"--time", "did you mean --time-limit?"},
                                                  {"--max_boxes", "did you mean --max-boxes?"},
                                                  {"-fast", "did you mean --fast?"},
                                                  {"--colour", "see slr --help"},
                                                  {"ify", "see slr --help"},
                                                  {"plot", "see slr --help"}};
  for (const auto& typed : advice)
    CHECK_MESSAGE(has(shell("build/slr " + typed.first).err, typed.second), typed.first);
}

TEST_CASE("the JSON names the run's file and settings") {
  CHECK(has(
      shell("build/slr solve examples/sine.mod --json --eps 0.5").out,
      R"("file": "examples/sine.mod", "epsilon": 0.5, "lambda": 0.25, "master": "auto", "fast": false})"));
  CHECK(
      has(shell("build/slr gas gaslib-11 --json --eps 2 --fast --master tree").out,
          R"("file": "gaslib-11", "epsilon": 2, "lambda": 0.5, "master": "tree", "fast": true})"));
}

TEST_CASE("--csv has a line for every iteration, and the last agrees with the result") {
  const Scratch scratch;
  const Outcome run =
      shell("build/slr solve examples/sine.mod --json --csv " + scratch.path + "/t");
  std::istringstream lines(read_file(scratch.path + "/t"));
  std::string line;
  std::getline(lines, line);
  CHECK(line == "k,bound,best,violation,boxes,evaluations,seconds");
  Vector cells;
  double k = 0;
  for (; std::getline(lines, line); ++k) {
    std::istringstream row(line);
    cells.clear();
    for (std::string cell; std::getline(row, cell, ',');) cells.push_back(std::stod(cell));
    REQUIRE(cells.size() == 7);
    CHECK(cells[0] == k);
  }
  REQUIRE(k == run.number("iterations"));
  Index column = 1;
  for (const char* key : {"bound", "best", "violation", "boxes", "evaluations"})
    CHECK_MESSAGE(std::abs(cells[column++] - run.number(key)) < 1e-9, key);
}

TEST_CASE("--csv leaves a cell empty where the number is unknown") {
  const Scratch scratch;
  scratch.file("m.mod", "var x in [0, 1]; c: x >= 2;");
  CHECK(in(scratch, "slr solve m.mod --csv t > log; tail -n 1 t").out.starts_with("0,,,,0,0,"));
}

TEST_CASE("--lambda gets a note exactly where the run did not use it") {
  const Scratch scratch;
  scratch.file("curve.mod", "var x in [0, 9]; minimize c: x * sin(x);");
  scratch.file("linear.mod", "var x in [0, 9]; minimize c: x;");
  scratch.file("few.mod",
               "var x{1..3} in [0, 3]; minimize c: sin(x[1] * x[2]) + cos(x[2] * x[3]) + x[1];");
  scratch.file("box.mod", "function f; var x in [0, 1]; minimize c: f(x); let c.lipschitz := 2;");
  const auto is_noted = [&](const std::string& call) {
    return has(in(scratch, "slr solve --quiet --max-iterations 4 " + call).out,
               "Note: --lambda had no effect");
  };
  CHECK(is_noted("linear.mod --lambda 0.3"));
  CHECK(is_noted("few.mod --lambda 0.3 --fast"));
  CHECK(is_noted("box.mod --lambda 0.3 --fast --oracle f=echo"));
  CHECK(!is_noted("box.mod --lambda 0.5 --oracle f=echo"));
  CHECK(!is_noted("curve.mod --lambda 0.3"));
  CHECK(!is_noted("linear.mod"));
}

TEST_CASE("a slow run suggests --lambda 0.5 where that would change it") {
  const auto suggests = [](double lambda, bool lambda_counts) {
    const views::Arguments arguments({"solve", "m.mod", "--json"});
    const AssumedBox box;
    views::Report report(arguments, {.lambda = lambda}, undefined, box);
    report.names = {"x"};
    report.lambda_counts = lambda_counts;
    report.summarize({.status = Status::time_limit});
    return has(report.summary_with_notes(), "Note: --lambda 0.5 may help");
  };
  CHECK(suggests(0.25, true));
  CHECK(!suggests(0.5, true));
  CHECK(!suggests(0.25, false));
}

TEST_CASE("solve points a file with inner_obj to slr bilevel") {
  const std::string call = " examples/linear-bilevel.mod --quiet --max-iterations 1";
  CHECK(has(shell("build/slr solve" + call).out, "slr bilevel reads it"));
  CHECK(!has(shell("build/slr bilevel" + call).out, "slr bilevel reads it"));
}

TEST_CASE("a feasible point is printed too, where it is not the one returned") {
  const Outcome both = shell(
      "build/slr solve examples/sine.mod --eps 0.2 --quiet | "
      "sed -n '/^The best feasible point/,$s/.* = //p'");
  double x = undefined, y = undefined;
  std::istringstream(both.out) >> x >> y;
  CHECK_NEAR(y, std::sin(x), 1e-7);
  const Scratch scratch;
  scratch.file("m.mod", "var x in [1, 9]; minimize c: x;");
  CHECK(!has(in(scratch, "slr solve m.mod").out, "The best feasible point"));
}

TEST_CASE("output that cannot be written is exit code 2") {
  const Scratch scratch;
  scratch.file("m.mod", read_file("examples/sine.mod"));
  std::vector<std::string> calls{"slr solve m.mod >&-", "slr solve m.mod --json >&-",
                                 "slr verify m.mod --eps 0.5 >&-", "slr --help >&-",
                                 "ulimit -f 1; slr solve m.mod > log"};
  if (std::filesystem::exists("/dev/full")) calls.emplace_back("slr solve m.mod > /dev/full");
  for (const std::string& call : calls) {
    const Outcome outcome = in(scratch, call);
    CHECK_MESSAGE(outcome.code == 2, call);
    CHECK_MESSAGE(has(outcome.err, "cannot write to standard output"), call);
  }
}

TEST_CASE("no log goes into the cache when a standard stream is closed") {
  const Scratch scratch;
  scratch.file("m.mod", "function f; var x in [0, 1]; minimize c: f(x); let c.lipschitz := 2;");
  scratch.file("f.sh", "echo noise >&2; echo $1");
  const auto cache_after = [&](const std::string& closed) {
    in(scratch,
       "rm -f values; slr solve m.mod --eps 0.3 --oracle 'f=sh f.sh' --cache values " + closed);
    return read_file(scratch.path + "/values");
  };
  const std::string plain = cache_after("");
  REQUIRE(has(plain, "0.5"));
  for (const std::string closed : {">&-", "2>&-", "<&-", "<&- >&- 2>&-"})
    CHECK_MESSAGE(cache_after(closed) == plain, closed);
}

TEST_CASE("a bad call gives one message and exit code 2") {
  const std::string sine = "solve examples/sine.mod ";
  const std::map<std::string, std::string> calls{
      {"--fast", "no command"},
      {"sovle", "unknown command 'sovle'"},
      {"solve", "one model file"},
      {"solve absent.mod", "cannot read absent.mod"},
      {sine + "--epsilon 1", "unknown option --epsilon"},
      {sine + "--eps", "--eps needs a value"},
      {sine + "--html --fast", "--html needs a value, but is followed by the option --fast"},
      {sine + "--csv --eps=1", "--csv needs a value"},
      {sine + "--fast=1", "--fast takes no value"},
      {"verify examples/sine.mod --csv t", "--csv does not apply"},
      {sine + "--eps 0,1", "--eps needs a number"},
      {sine + "--lambda 0.7", "lambda must lie in"},
      {sine + "--master cplex", "--master cannot be"},
      {sine + "--max-iterations 1.5", "whole number"},
      {sine + "--demand 2", "--demand does not apply"},
      {sine + "--oracle g=true", "declares no function g"},
      {sine + "--oracle f,=true", "NAME,NAME=COMMAND"},
      {sine + "--oracle f,f=true", "names f twice"},
      {sine + "--cache values.csv", "needs --oracle"},
      {sine + "--box 0", "--box needs a positive number"},
      {sine + "--write-lp=", "needs a name"},
      {"gas gaslib-11 --box 1", "--box does not apply"},
      {"gas gaslib-12", "gaslib-11"},
      {sine + "--html absent/page.html", "cannot write absent/page.html"},
      {sine + "--svg examples", "not a plain file"},
      {sine + "--write-lp examples/sine.mod", "cannot write"},
      {"bilevel examples/sine.mod", "outer_con"},
      {"verify gas", "slr gas needs a network"},
      {"verify bilevel", "slr bilevel needs one model file"},
      {"verify --random 0", "positive"}};
  for (const auto& call : calls) {
    const Outcome outcome = shell("build/slr " + call.first);
    CHECK(outcome.code == 2);
    CHECK(outcome.out.empty());
    CHECK(std::ranges::count(outcome.err, '\n') == 1);
    CHECK_MESSAGE(has(outcome.err, call.second), outcome.err);
  }
}

TEST_CASE("a signal ends the run with the current bound, unless the caller ignores it") {
  const Scratch scratch;  // the oracle sends the signal at the first corner, just after M(0)
  scratch.file("m.mod", read_file("examples/cooling.mod"));
  scratch.file("f.sh", "[ $2 = 0 ] && kill -$1 $(cat pid); echo 30");
  const auto run = [&](const std::string& prelude, const std::string& signal) {
    return in(scratch, "sh -c '" + prelude +
                           "echo $$ > pid; exec slr solve m.mod --json --oracle "
                           "\"temperature=sh f.sh " +
                           signal + "\"'");
  };
  for (const int signal : {SIGINT, SIGHUP}) std::signal(signal, SIG_DFL);  // in a background job
  for (const std::string signal : {"INT", "TERM", "HUP"}) {
    const Outcome outcome = run("", signal);
    CHECK(outcome.code == 3);
    CHECK(has(outcome.out, "\"interrupted\""));
    CHECK(outcome.number("bound") == 0);
    CHECK(outcome.number("best") == 1);  // the centre, where 30 degrees are cool enough
    CHECK(run("trap \"\" " + signal + "; ", signal).code == 0);
  }
}

TEST_CASE("a failed run replaces an old page, and a bad input says that it has left it") {
  const Scratch scratch;
  const std::string page = scratch.file("page.html", "old");
  CHECK(has(shell("build/slr solve absent.mod --html " + page).err, "not from this run"));
  CHECK(read_file(page) == "old");

  const Outcome failed = shell("build/slr solve examples/too-flat.mod --html " + page);
  CHECK(has(failed.err, "contradicts"));
  CHECK(!has(failed.err, "not from this run"));
  CHECK(has(read_file(page), "contradicts"));

  const Outcome full = shell("ulimit -f 1; build/slr solve examples/too-flat.mod --html " + page);
  CHECK(has(full.err, "cannot write"));
  CHECK(has(full.err, "contradicts"));
}

TEST_CASE("an output beyond the limit on file sizes is an error that leaves only the old file") {
  const Scratch scratch;
  const std::string old = scratch.file("output", "old");
  for (const std::string option : {"--html ", "--svg ", "--csv "}) {
    const Outcome full =
        shell("ulimit -f 1; build/slr solve examples/sine.mod --quiet " + option + old);
    CHECK(full.code == 2);
    CHECK(has(full.err, "cannot write " + old));
    CHECK(read_file(old) == "old");
    CHECK(shell("ls " + scratch.path).out == "output\n");
  }
}

TEST_CASE("glpsol gets the same value from each written master") {
  const Scratch scratch;
  const std::string model =
      scratch.file("m.mod",
                   "var x{1..2} in [0, 2]; var end1 integer in [0, 2]; maximize f: 7 + x[1]*x[2] - "
                   "end1; c: 0.5 <= x[1] + x[2] - end1 <= 1.5;");
  for (const std::string call : {"", " --fast"}) {
    const Outcome run = shell("build/slr solve " + model + call +
                              " --json --max-iterations 3 --write-lp " + scratch.path + "/lp");
    const Outcome other = in(scratch,
                             "glpsol --lp lp/M2.lp -o solution > log && "
                             "sed -n 's/^Objective.* = \\(.*\\) (MAX.*/\\1/p' solution");
    CHECK_NEAR(std::stod(other.out), run.number("bound"), 1e-6);
    CHECK(has(read_file(scratch.path + "/lp/M2.lp"), "eq6c(f,"));
  }
}

TEST_CASE("--write-lp writes no name that a reader takes for a keyword or a number") {
  const std::vector<std::string> misread{"end", "End",  "BIN", "st",     "Free", "bounds", "gen",
                                         "max", "semi", "inf", "inflow", "NaN",  "e",      "E12"};
  std::string model = "var _end in [0, 1]; var stock in [0, 1]; var exit in [0, 1];";
  for (const std::string& name : misread) model += "var " + name + " binary;";
  model += "maximize f: end + 2*_end + stock^2; subject to info: end + _end <= 1;";
  const Scratch scratch;
  scratch.file("m.mod", model);
  REQUIRE(in(scratch, "slr solve m.mod --write-lp lp").code == 0);

  const std::string file = read_file(scratch.path + "/lp/M0.lp");
  for (const std::string& name : misread) CHECK_MESSAGE(has(file, "\n _" + name), name);
  for (const char* words : {" _info: ", " <= stock <= ", " <= exit <= ", " <= _end~2 <= "})
    CHECK_MESSAGE(has(file, words), words);
  CHECK(in(scratch, "glpsol --lp lp/M0.lp").code == 0);
}

TEST_CASE("an interruption stops the writing of an LP file, and leaves no part of it") {
  const Scratch scratch;
  const Problem problem = figure_1();
  Covers covers = initial_covers(problem);  // which know nothing of the interruption
  const Index k = 0;
  const Master master = views::writing_lp_files(
      [](const Problem&, Covers&, const Limits&) { return Solution{}; }, scratch.path, k);

  std::atomic<bool> interrupt = true;
  CHECK_THROWS_AS(master(problem, covers, {.interrupt = &interrupt}), Stop);
  CHECK(in(scratch, "ls").out.empty());
  interrupt = false;
  master(problem, covers, {.interrupt = &interrupt});
  CHECK(in(scratch, "ls").out == "M0.lp\n");
}

TEST_CASE("a page of 100,000 iterations stays under 5 MB") {
  const Scratch scratch;
  const std::string model = scratch.file(
      "m.mod", "var x in [0, 1]; minimize f: sin(x)^2 + cos(x)^2; let f.lipschitz := 1;");
  CHECK(shell("build/slr solve " + model +
              " --eps 1e-7 --lambda 0.5 --json --max-iterations 100000 --html " + scratch.path +
              "/p.html")
            .number("iterations") == 1e5);
  CHECK(std::filesystem::file_size(scratch.path + "/p.html") < 5'000'000);
}

TEST_CASE("no output lands on an input or on another output, whatever its path") {
  const Scratch scratch;
  const std::string model = "function f; var x in [0, 1]; minimize c: f(x); let c.lipschitz := 1;";
  scratch.file("m.mod", model);
  scratch.file("M1.lp", model);
  scratch.file("d.dat", "# no data");
  scratch.file("f.sh", "echo $1");
  REQUIRE(in(scratch, "ln -s m.mod soft; ln m.mod hard; ln -s new dangling; ln -s . here").code ==
          0);
  const std::string before = in(scratch, "ls; cat m.mod M1.lp d.dat f.sh").out;
  for (const std::string call :
       {"m.mod --svg m.mod", "m.mod --html soft", "soft --svg hard", "m.mod --cache here/m.mod",
        "m.mod d.dat --svg d.dat", "m.mod --svg f.sh", "/dev/stdin --svg m.mod < m.mod",
        "m.mod --svg new --html ./new", "m.mod --cache dangling --html here/new",
        "m.mod --svg new --write-lp new/", "m.mod --svg M7.lp --write-lp here", "m.mod --csv hard",
        "m.mod --csv new --svg new", "M1.lp --write-lp ."}) {
    const Outcome outcome = in(scratch, "slr solve --oracle 'f=sh f.sh' " + call);
    CHECK(outcome.code == 2);
    CHECK_MESSAGE(has(outcome.err, "it is also the"), call, ": ", outcome.err);
  }
  CHECK(in(scratch, "ls; cat m.mod M1.lp d.dat f.sh").out == before);
}

TEST_CASE("no output replaces the log") {
  const Scratch scratch;
  scratch.file("m.mod", "var x in [0, 1]; minimize c: x^2;");
  std::filesystem::create_symlink("/dev/fd/1", scratch.path + "/stdout");
  for (const std::string call :
       {"--svg stdout >> log", "--html log >> log", "--svg log 2>> log", "--cache log >> log"}) {
    const std::string log = scratch.file("log", "earlier\n");
    const Outcome outcome = in(scratch, "slr solve m.mod " + call);
    CHECK(outcome.code == 2);
    CHECK(has(outcome.err + read_file(log), "goes to that file"));
    CHECK(read_file(log).starts_with("earlier\n"));
  }
}

TEST_CASE("an output keeps the permissions of the file that it replaces") {
  const Scratch scratch;
  scratch.file("m.mod", "var x in [0, 1]; minimize c: x^2;");
  const Outcome outcome =
      in(scratch,
         "umask 022; touch own; chmod 600 own; "
         "slr solve m.mod --html own --svg new > /dev/null; ls -l new own | cut -c 1-10");
  CHECK(outcome.out == "-rw-r--r--\n-rw-------\n");
  CHECK(has(read_file(scratch.path + "/own"), "<svg"));
}

TEST_CASE("an output goes through a link, which stays a link") {
  const Scratch scratch;
  scratch.file("m.mod", "var x in [0, 1]; minimize c: x^2;");
  in(scratch, "ln -s new link; slr solve m.mod --svg link");
  CHECK(std::filesystem::is_symlink(scratch.path + "/link"));
  CHECK(has(read_file(scratch.path + "/new"), "<svg"));
}

TEST_CASE("--write-lp removes an earlier run's masters, and nothing else") {
  const Scratch scratch;
  scratch.file("m.mod", read_file("examples/sine.mod"));
  const std::string run = "slr solve m.mod --write-lp lp --max-iterations ";
  in(scratch, run + "4; touch lp/M03.lp lp/M3.lp.old lp/Mine.lp");
  CHECK(in(scratch, run + "2").code == 3);
  const std::string files = "M0.lp\nM03.lp\nM1.lp\nM3.lp.old\nMine.lp\n";
  CHECK(in(scratch, "LC_ALL=C ls lp").out == files);
  scratch.file("lp/M9.lp", "my own");
  CHECK(has(in(scratch, run + "1").err, "M9.lp: slr did not write that file"));
  CHECK(in(scratch, "rm lp/M9.lp && LC_ALL=C ls lp").out == files);
}

namespace {
// macOS refuses the limit. The address sanitizer reserves terabytes, so a program built with it
// cannot start under one.
bool can_limit_memory() {
  return !has_sanitizer && std::system("ulimit -v 262144 2>/dev/null") == 0;
}
}  // namespace

TEST_CASE("lack of memory is exit code 2, in GLPK as elsewhere" *
          doctest::skip(!can_limit_memory())) {
  const Scratch scratch;  // GLPK asks for the last 3 MB that this model needs
  scratch.file("m.mod",
               "var x{1..3000} in [0, 1]; minimize c: x[1];"
               "r{i in 1..2999}: x[i] + x[i+1] <= 1.5;");
  const auto within = [&](int megabytes, const std::string& call) {
    return in(scratch, "ulimit -v " + std::to_string(1024 * megabytes) + " && slr " + call);
  };
  constexpr int plenty = 256;
  REQUIRE(within(plenty, "--version").code == 0);
  int megabytes = 4;  // the loader itself crashes with less
  while (within(megabytes, "--version").code != 0) ++megabytes;
  int failures = 0;
  for (; megabytes < plenty; ++megabytes) {
    const Outcome outcome = within(megabytes, "solve m.mod");
    if (outcome.code == 0) break;
    CHECK(outcome.code == 2);
    CHECK(has(outcome.err, "out of memory"));
    ++failures;
  }
  CHECK(failures >= 3);
}

TEST_CASE("a silent pipe does not outlast the time limit") {
  const Scratch scratch;
  for (const std::string call :
       {"solve pipe", "solve /dev/null pipe", "bilevel pipe", "gas pipe pipe", "verify pipe"}) {
    const Outcome outcome = in(scratch, "mkfifo pipe; slr --json --time-limit 0.05 " + call);
    CHECK(outcome.code == 3);
    CHECK(has(outcome.out, call == "verify pipe" ? R"("stopped": true)" : "time_limit"));
  }
}

TEST_CASE("several data files may follow the model") {
  const Scratch scratch;
  scratch.file("m.mod", "param a; param b; var x in [a, 9]; minimize c: x^2 + b;");
  scratch.file("a.dat", "param a := 2;");
  scratch.file("b.dat", "param b := 10;");
  const Outcome outcome = in(scratch, "slr solve m.mod a.dat b.dat --json");
  CHECK_NEAR(outcome.number("objective"), 14, 0.01);
}

TEST_CASE("the JSON's notes name the commands that were skipped") {
  const Scratch scratch;
  scratch.file("m.mod", "var x in [0, 9]; minimize c: x; display x;");
  CHECK(has(in(scratch, "slr solve m.mod --json").out, R"("notes": ["skipped: display"])"));
}

TEST_CASE("a result that rests on --box says so in each statement") {
  const Scratch scratch;
  scratch.file("open.mod", "var x; var y in [0, 1]; minimize c: sin(x) + y - x / 100;");
  scratch.file("far.mod", "var x; c: x + sin(x) * x / 2 >= 100;");
  const std::string assumption = "assuming ±5 for the missing bounds of x (--box).";
  CHECK(has(in(scratch, "slr solve open.mod").err, "--box"));
  for (const std::string call : {"open.mod", "open.mod --fast", "open.mod --max-iterations 2"}) {
    const std::string run = "slr solve --box 5 --html page " + call;
    CHECK(has(in(scratch, run + " | grep Proven").out, assumption));
    CHECK(has(in(scratch, run + " | grep 'lies between'").out, assumption));
    CHECK(has(read_file(scratch.path + "/page"), assumption));
    CHECK(has(in(scratch, run + " --json").out,
              R"("assumed_box": {"radius": 5, "variables": ["x"]})"));
  }
  CHECK(has(in(scratch, "slr solve far.mod --box 5").out, "no feasible point, " + assumption));
  CHECK(has(in(scratch, "slr verify open.mod --box 5").out, assumption));
  CHECK(has(in(scratch, "slr verify open.mod --box 5 --json").out, R"(, "assumed_box": {"radius)"));
}

TEST_CASE("a result that does not need --box claims no assumption") {
  const Scratch scratch;
  scratch.file("closed.mod", "var x in [0, 1]; minimize c: sin(x);");
  CHECK(!has(in(scratch, "slr solve closed.mod --box 5").out, "assum"));
  CHECK(has(in(scratch, "slr solve closed.mod --box 5 --json").out, "\"assumed_box\": null"));
}

TEST_CASE("the summary encloses the optimum, under any status and for each command") {
  const std::map<std::string, double> optima{
      {"solve examples/sine.mod", 1},
      {"solve examples/sine.mod --max-iterations 3", 1},
      {"solve examples/sine.mod --max-evaluations 30", 1},
      {"solve examples/toy.mod --fast --eps 1e-6", -0.6},
      {"bilevel examples/bilevel/d_1978_01.mod --eps 0.5", -1},
      {"bilevel examples/bilevel/d_1978_01.mod --fast --max-iterations 2", -1},
      {"gas gaslib-11 --fast", 0}};
  for (const auto& known : optima) {
    INFO(known.first);
    std::istringstream ends(
        shell(
            "build/slr " + known.first +
            " | sed -n 's/about //; s/.*optimum lies between \\(.*\\) and \\(.*\\)\\.$/\\1 \\2/p'")
            .out);
    Interval shown = nothing;
    ends >> shown.lower >> shown.upper;
    CHECK(shown.distance(known.second) == 0);
    const Outcome json = shell("build/slr --json " + known.first);
    CHECK(shown.distance(json.number("best")) == 0);
    CHECK_NEAR(shown.width(), json.number("gap"), 1e-6);
  }
}

TEST_CASE("a feasible point never yields a false interval") {
  const auto summary = [](double bound, double best, const views::Conditions& conditions) {
    std::ostringstream out;
    views::print_summary(out, {.bound = bound, .best = best}, conditions);
    return out.str();
  };
  CHECK(has(summary(2.0 / 3, 4.0 / 3, {}), "between 0.66666666 and 1.3333334."));
  CHECK(has(summary(4.0 / 3, 2.0 / 3, {.sense = -1}), "between 0.66666666 and 1.3333334."));
  CHECK(has(summary(1, 1 - 1e-12, {}), "between 1 and 1."));
  CHECK(has(summary(-2, -1 + 6e-14, {}), "between -2 and -0.99999999."));
  CHECK(has(summary(2, 1 - 6e-14, {.sense = -1}), "between 0.99999999 and 2."));
  CHECK(!has(summary(1, 1 - 1e-6, {}), "between"));
  CHECK(has(summary(-infinity, 2, {}), "is at most 2."));
  CHECK(has(summary(1, 2, {.objective_error = 0.5}), "between 1 and 2.5."));
  CHECK(has(summary(1, 2, {.constraint_error = 0.5}), "unless the stated error of 0.5"));
}

TEST_CASE("an end of the interval is only about right if its point misses a constraint") {
  const auto summary = [](double sense, double miss) {
    std::ostringstream out;
    views::print_summary(out, {.bound = 3 - sense, .best = 3, .best_x = {3}},
                         {.sense = sense, .miss_at = [miss](const Vector&) { return miss; }});
    return out.str();
  };
  CHECK(
      has(summary(1, 4e-10), "between 2 and about 3.\nThat point misses a constraint by 4e-10.\n"));
  CHECK(has(summary(-1, 4e-10), "between about 3 and 4.\nThat point misses"));
  CHECK(summary(1, 0).ends_with("between 2 and 3.\n"));

  // Only u = 3 is feasible, and a point that meets the constraint within 1e-9 can be 3e-5 away.
  const Scratch scratch;
  for (const std::string goal : {"minimize", "maximize"}) {
    scratch.file("m.mod", "var u in [1, 10] := 5; var v in [0, 1]; " + goal +
                              " f: u; pin: (u - 3)^2 + (v - 0.3)^2 <= 0;");
    const std::string out = in(scratch, "slr solve m.mod --fast --html page").out;
    REQUIRE(!has(out, "has the objective 3,"));
    CHECK(has(out, goal == "minimize" ? " and about " : "between about "));
    CHECK(has(out, "That point misses a constraint by "));
    CHECK(has(read_file(scratch.path + "/page"), " about "));
    CHECK(!has(read_file(scratch.path + "/page"), "constraint by 0."));
  }
  scratch.file("m.mod", "var x in [0, 1]; minimize f: x^2 + x;");
  CHECK(has(in(scratch, "slr solve m.mod --fast").out, " and 0.\nFound"));
}

TEST_CASE("rounding in the objective does not put the optimum outside the interval") {
  const Scratch scratch;
  for (const std::string zero :
       {"x^2 - 600*x + 90000", "exp(x - 3) - x + 2", "x^4 - 4*x^3 + 6*x^2 - 4*x + 1"})
    for (const std::string goal : {"minimize f: F;", "maximize f: -(F);"}) {  // the optimum is 0
      scratch.file("m.mod", "var x in [0, 400]; " + replaced(goal, "F", zero));
      std::istringstream ends(
          in(scratch, "slr solve m.mod --fast | sed -n 's/.*lies between//p'").out);
      Interval shown = nothing;
      std::string word;
      ends >> shown.lower >> word >> shown.upper;
      CHECK_MESSAGE(shown.distance(0) == 0, zero);
    }
}

TEST_CASE("a printed point stays within its bounds") {
  const Scratch scratch;
  scratch.file("m.mod",
               "var x >= 6746518849.1; var y <= 0.123456789; var n integer >= 123456789;"
               "minimize c: x - y + n;");
  CHECK(has(in(scratch, "slr solve m.mod").out,
            "x = 6746518849.1\n  y = 0.123456789\n  n = 123456789\n"));
}

TEST_CASE("--max-evaluations holds without an oracle too") {
  for (const std::string call : {"solve examples/sine.mod", "solve examples/toy.mod --fast",
                                 "gas gaslib-11", "bilevel examples/bilevel/d_1978_01.mod",
                                 "bilevel examples/bilevel/d_1978_01.mod --fast"}) {
    const Outcome outcome = shell("build/slr --json --eps 1e-6 --max-evaluations 7 " + call);
    CHECK_MESSAGE(has(outcome.out, "reached the limit of 7 evaluations"), call);
    CHECK_MESSAGE(outcome.number("evaluations") <= 7, call);
  }
}

TEST_CASE("verify exits with 1 exactly where a statement fails") {
  CHECK(shell("build/slr verify --random 8 --seed 3 --eps 0.05").code == 0);
  const Outcome broken = shell("build/slr verify examples/too-flat.mod");
  CHECK(broken.code == 1);
  CHECK(has(broken.out, "Proposition 3.1  fails"));
}

TEST_CASE("verify takes a gas network with its options") {
  const Outcome gas = shell("build/slr verify gas gaslib-11 --demand 0.5 --eps 1");
  CHECK(gas.code == 0);
  CHECK(has(gas.out, "Theorem 5.4"));
}

TEST_CASE("verify takes a bilevel problem with its options") {
  const Outcome bilevel =
      shell("build/slr verify bilevel examples/bilevel/d_2000_01.mod --constants polytope --eps 1");
  CHECK(bilevel.code == 0);
  CHECK(has(bilevel.out, "Theorem 4.2"));
}

TEST_CASE("a bilevel problem beyond the paper gets its note") {
  CHECK(has(shell("build/slr bilevel examples/linear-bilevel.mod --quiet").out,
            "Note: Assumption 1 fails"));
}

TEST_CASE("one note says where rounding alone keeps line 8 from stopping the run") {
  // By hand, M(0) has y = −1 at x = 0, where |x − 1| is 1. So the violation is exactly 2.
  const Scratch scratch;
  const std::string solve =
      "build/slr solve --lambda 0.5 " +
      scratch.file("tie.mod",
                   "suffix lipschitz; var x in [0, 4]; var y; minimize low: y;"
                   "c: y = abs(x - 1); let c.lipschitz := 1;");
  const std::string count = " | grep -c 'Note: in iteration 0 the violation equals epsilon'";
  CHECK(shell(solve + " --eps 2" + count).out == "1\n");
  CHECK(shell(solve + " --eps 2 | grep -c 'Note: in iteration'").out == "1\n");
  CHECK(shell(solve + " --eps 1.999" + count).out == "0\n");
  CHECK(shell(solve + " --eps 2.001" + count).out == "0\n");
}

TEST_CASE("each experiment on a hypothesis goes wrong as its comment says") {
  const Outcome lesson = shell("build/examples/hypotheses");
  CHECK_MESSAGE(lesson.code == 0, lesson.out);
  for (int n = 1; n <= 7; ++n) CHECK(has("\n" + lesson.out, "\n" + std::to_string(n) + ". "));
}

TEST_CASE("the lesson on Section 4 and its model file agree with the solution by hand") {
  // The optimum is −1 at (1, 1). Left of x = 1, the follower answers x − 2, and y = 1 is worse than
  // that by (2 − x)² − 1. The lesson allows 2ε for this, and the command line allows ε.
  constexpr double epsilon = 0.01;
  const auto check = [](double x, double y, double objective, double answer, double allowed) {
    CHECK(x < 1);
    CHECK(x >= 2 - std::sqrt(1 + allowed));
    CHECK(y == 1);
    CHECK_NEAR(objective, x - 2, 1e-3);
    CHECK_NEAR(answer, x - 2, 1e-3);
  };

  std::istringstream lesson(shell("build/examples/leader | grep -oE -e '-?[0-9][.][0-9]+'").out);
  Vector numbers(6);
  for (double& number : numbers) lesson >> number;
  check(numbers[0], numbers[1], numbers[2], numbers[4], 2 * epsilon);

  const Outcome file = shell("build/slr bilevel examples/leader.mod --json");
  const auto after = [&](const std::string& key) {
    return Outcome{0, file.out.substr(file.out.find(key) + key.size()), ""};
  };
  check(after(R"("x": {)").number("x"), after(R"("x": {)").number("y"), file.number("objective"),
        after(R"("response")").number("y"), epsilon);
  CHECK_NEAR(file.number("best"), -1, 1e-6);
}

TEST_CASE("the C++ lessons print their known answers") {
  CHECK(has(shell("build/examples/sine").out, "split at x = 1.44271"));
  CHECK(has(shell("build/examples/toy").out, "minimum -0.6 with n = 2"));
  CHECK(has(shell("build/examples/gas_pipe").out, "compress by 5.0 bar"));  // 55 bar give 49.847
}

TEST_CASE("each test that the notes on the paper cite exists") {
  const std::string notes = read_file("paper-notes.md"), tests = shell("cat tests/*.cpp").out;
  const std::string open = "“";
  int cited = 0;
  for (Index at = notes.find(open); at != std::string::npos; at = notes.find(open, at)) {
    at += open.size();
    const std::string title = notes.substr(at, notes.find("”", at) - at);
    CHECK_MESSAGE(has(tests, '"' + title + '"'), title);
    ++cited;
  }
  CHECK(cited > 30);
}
