// Black boxes that are outside programs: their output, their failures, and the cache file.
#include <sstream>

#include "extras/views/log.hpp"
#include "oracles/program.hpp"
#include "scratch_shell.hpp"

namespace {

// The first value of a shell script at the point 0.
double printed_by(const std::string& script) {
  const Scratch scratch;
  return program("f", "sh " + scratch.file("f.sh", script))({0});
}

// |x − 0.7| is least at 0.7, but x ≤ 0.5. Each run of f.sh adds its input to the file `calls`.
struct Simulator : Scratch {
  Simulator() {
    file("m.mod",
         "function cost; function heat; var x in [0, 2]; minimize total: cost(x);"
         "cool: heat(x) <= 0.5; let total.lipschitz := 2; let cool.lipschitz := 2;");
    file("f.sh", R"(echo $1 >> calls
        LC_ALL=C awk -v x=$1 'BEGIN { printf "%.17g %.17g\n", (x < 0.7 ? 0.7 - x : x - 0.7), x }')");
    file("calls", "");
  }
  Outcome run(const std::string& options) const {
    return in(*this, "slr solve m.mod --oracle 'cost,heat=sh f.sh' " + options);
  }
  double calls() const {
    return static_cast<double>(std::ranges::count(read_file(path + "/calls"), '\n'));
  }
  bool repeats_a_point() const { return !in(*this, "sort calls | uniq -d").out.empty(); }
};

// The cooling example. The centre, at fan = 1, is feasible, and the next call fails.
struct FailingFan : Scratch {
  FailingFan() { file("m.mod", read_file("examples/cooling.mod")); }
  Outcome run(const std::string& failure, const std::string& options = "") const {
    file("f.sh", "[ $1 = 1 ] && echo 30 && exit\n" + failure);
    return in(*this, "slr solve m.mod --oracle 'temperature=sh f.sh' " + options);
  }
};

// A program that prints its two inputs, with a cache file. Returns how many runs `points` took.
Index runs_for(const std::vector<Vector>& points, const std::string& cache) {
  const Limits limits;
  const auto echo =
      std::make_shared<Program>(std::vector<std::string>{"a", "b"}, "echo \"\"", limits);
  use_cache_file(cache, {echo});
  for (const Vector& point : points) CHECK(echo->values_at(point) == point);
  return *limits.evaluations;
}
const std::vector<Vector> two_points{{1.0 / 3, -2.5}, {1e-20 / 3, 123456789.125}};

}  // namespace

TEST_CASE("a program's value is on its last line that is not empty") {
  CHECK(printed_by("echo 1; echo 2; echo; echo ' '") == 2);
  CHECK(printed_by("printf '50%%\\r100%%\\r  3\\r\\n'") == 3);
  CHECK(printed_by("yes 1 | head -c 300000; printf 4") == 4);
  CHECK(printed_by("printf '%200000s%200000s\\n' 5 ''") == 5);
  CHECK(printed_by("sleep 60 & echo 6") == 6);
}

TEST_CASE("a last line that is no number is an error") {
  CHECK_ERROR(printed_by("echo 1; echo done"), "printed 'done', which is not a number");
  CHECK_ERROR(printed_by("printf '1.%0200000de5' 0"), "not a number");
}

TEST_CASE("a program that prints a value and then fails has failed") {
  CHECK_ERROR(printed_by("printf '%-200000s\\n' 7; exit 9"), "exit code 9");
}

TEST_CASE("a program may print Fortran's exponents") {
  CHECK(printed_by("echo 1.0D-03") == 1e-3);
  CHECK(printed_by("echo -.5d+1") == -5);
  CHECK(printed_by("echo 2.5-120") == 2.5e-120);
  CHECK(printed_by("echo -0.1+101") == -1e100);
}

TEST_CASE("a date or a decimal comma from a program is no number") {
  for (const std::string output : {"1,5", ",5", "nan", "1 2", "2024-123", "1.5-2", "1D", ""})
    CHECK_ERROR(printed_by("echo " + output), "not a number");
}

TEST_CASE("a program prints one value for each of its names") {
  for (const std::string line : {"1 2", "1,2", "1 ;\t2"})
    CHECK(Program({"a", "b"}, "echo '" + line + "' #").values_at({0}) == Vector{1, 2});
  for (const std::string line : {"1", "1 2 3", "1,,2", "1 x"})
    CHECK_ERROR(Program({"a", "b"}, "echo '" + line + "' #").values_at({0}), "not 2 numbers");
}

TEST_CASE("functions that share a program share its runs") {
  const Simulator simulator;
  const Outcome outcome = simulator.run("--json --html page");
  CHECK_NEAR(outcome.number("objective"), 0.2, 0.02);
  CHECK(outcome.number("evaluations") == simulator.calls());
  CHECK(!simulator.repeats_a_point());
}

TEST_CASE("a program gets each input exactly, and as people write it") {
  CHECK_ERROR(program("f", "false")({6.81, 1e5, 0.1 + 0.2}),
              "(false 6.81 100000 0.30000000000000004)");
  CHECK(program("f", "echo")({7.0 / 6}) == 7.0 / 6);
}

TEST_CASE("the cooling example finds its fan speed") {
  const Outcome outcome = shell(
      "build/slr solve examples/cooling.mod --json --oracle 'temperature=sh examples/cooling.sh'");
  CHECK_NEAR(outcome.number("objective"), std::log(3.5) - 0.5, 1e-3);
}

TEST_CASE("the error for a failed program names the cause") {
  const FailingFan fan;
  CHECK(
      has(fan.run("no-such-program").err, "not found or cannot be run; the last valid bound is 0"));
  CHECK(has(fan.run("kill -9 $$").err, "exit code 137"));
}

TEST_CASE("a failed program leaves the bound and the best point") {
  const FailingFan fan;
  const Outcome words = fan.run("exit 7");
  CHECK(words.code == 2);
  CHECK(has(words.err, "exit code 7; the last valid bound is 0"));
  CHECK(has(words.out, "objective below 0.\n"));
  CHECK(has(words.out, "so far:\n  fan = 1\n"));
  const Outcome json = fan.run("exit 7", "--json");
  CHECK(json.code == 2);
  CHECK(json.err == words.err);
  CHECK(json.out.starts_with(R"({"status": "error")"));
  CHECK(has(json.out, R"("x": {}, "best": 1, "gap": 1, "best_x": {"fan": 1})"));
  CHECK(json.number("evaluations") == 2);
}

TEST_CASE("the bound after a failed program names the assumed box") {
  const FailingFan fan;
  fan.file("m.mod", replaced(read_file("examples/cooling.mod"), "[0, 2]", "[0, Infinity]"));
  CHECK(has(fan.run("exit 7", "--box 2").err, "bound is 0, assuming ±2"));
}

TEST_CASE("a program that outlasts the time limit is killed with its children") {
  const FailingFan fan;
  const Outcome slow = fan.run("sleep 60 & echo $! > pid; wait", "--time-limit 1");
  CHECK(slow.code == 3);
  CHECK(has(slow.out, "time limit while the oracle temperature"));
  CHECK(has(slow.out, "fan = 1\n"));
  REQUIRE(!read_file(fan.path + "/pid").empty());
  CHECK(!has(in(fan, "sleep 0.2; cat /proc/$(cat pid)/stat").out, ") S"));  // gone, or a zombie
}

TEST_CASE("a program's long output is kept in bounded memory") {
  LastLine last;
  last.add(std::string(1'000'000, '1'));
  CHECK(last.line().size() < 100'000);
}

TEST_CASE("a program's endless output ends with the time limit") {
  CHECK_THROWS_AS(program("f", "yes", {.time_limit = 0.1})({0}), Stop);
}

TEST_CASE("a contradiction that the printed digits explain suggests an error") {
  const Scratch scratch;
  const auto run = [&](const std::string& format, const std::string& statements) {
    scratch.file("m.mod", "function f; var x in [0, 1]; " + statements);
    scratch.file("f.sh", "LC_ALL=C awk -v x=$1 'BEGIN { printf \"" + format + "\", x / 3 }'");
    return in(scratch, "slr solve m.mod --eps 0.003 --oracle 'f=sh f.sh'");
  };
  const std::string tight = "minimize c: f(x); let c.lipschitz := 1/3;";
  CHECK(has(run("%.3f", tight).err, "let c.error := 0.0005;"));
  CHECK(has(run("%.2e", tight).err, "let c.error := 0.0005;"));
  CHECK(run("%.3f", tight + "suffix error; let c.error := 0.0005;").code == 0);
  CHECK(has(run("%.3f", "minimize c: 30 * f(x); let c.lipschitz := 10;").err, ":= 0.015;"));
  const Outcome wrong = run("%.3f", "minimize c: f(x); let c.lipschitz := 0.3;");
  CHECK(has(wrong.err, "contradicts"));
  CHECK(!has(wrong.err, ".error"));
}

TEST_CASE("reruns with one cache continue where the limit of evaluations stopped") {
  for (const std::string mode : {"", " --fast"}) {
    const Simulator simulator;
    const std::string options = "--json --cache values.csv --max-evaluations 3" + mode;
    Outcome outcome = simulator.run(options);
    CHECK(has(outcome.out, R"("iteration_limit", "reason": "reached the limit of 3 evaluations")"));
    CHECK(simulator.calls() == 3);
    for (int n = 0; n < 30 && outcome.code == 3; ++n) {
      const double before = simulator.calls();
      outcome = simulator.run(options);
      CHECK(outcome.number("evaluations") == simulator.calls() - before);
      CHECK(outcome.number("evaluations") <= 3);
      CHECK(outcome.number("bound") <= 0.2);
    }
    CHECK_NEAR(outcome.number("objective"), 0.2, 0.02);
    CHECK(simulator.run("--cache values.csv --eps 0.002" + mode).code == 0);
    CHECK(!simulator.repeats_a_point());
  }
}

TEST_CASE("a cache that several programs share has each value before the next run starts") {
  const Simulator simulator;
  simulator.file("cost.sh", "wc -l < values.csv >> sizes; sh f.sh $1 | cut -d ' ' -f 1");
  simulator.file("heat.sh", "wc -l < values.csv >> sizes; echo $1");
  const std::string run =
      "slr solve m.mod --json --eps 0.1 --cache values.csv --oracle 'cost=sh cost.sh' "
      "--oracle 'heat=sh heat.sh'";
  const Outcome first = in(simulator, run);
  std::istringstream sizes(read_file(simulator.path + "/sizes"));
  int runs = 0;
  for (int lines = 0; sizes >> lines; ++runs) CHECK(lines == 2 + runs);
  CHECK(first.number("evaluations") == runs);
  const Outcome second = in(simulator, run);
  CHECK(second.number("evaluations") == 0);
  CHECK(second.number("objective") == first.number("objective"));
}

TEST_CASE("a cache that is torn at any byte loses only its last line") {
  const Scratch scratch;
  const std::string path = scratch.path + "/values.csv";
  runs_for(two_points, path);
  const std::string whole = read_file(path);
  for (Index size = 0; size < whole.size(); ++size) {
    scratch.file("values.csv", whole.substr(0, size));
    runs_for({}, path);
    const std::string kept = read_file(path);
    const Index lines = Index(std::ranges::count(whole.substr(0, size + 1), '\n'));
    CHECK((whole.starts_with(kept) && kept.ends_with('\n')));
    CHECK(Index(std::ranges::count(kept, '\n')) == std::max<Index>(lines, 2));
  }
  scratch.file("values.csv", whole.substr(0, whole.size() - 3));
  CHECK(runs_for(two_points, path) == 1);
  CHECK(read_file(path) == whole);
}

TEST_CASE("a cache that a spreadsheet has saved still has its exact values") {
  const Scratch scratch;
  const std::string path = scratch.path + "/values.csv";
  runs_for(two_points, path);
  std::string saved = replaced(read_file(path), "0.3333333333333333", "0.333333");
  saved = replaced(replaced(saved, "123456789.125", "1.23457E+08"), "\n", ",,\r\n");
  const std::string german =
      replaced(replaced(replaced(saved, ",", ";"), "\"a;b\"", "a,b"), ".", ",");
  for (const std::string& variant : {saved, "\xEF\xBB\xBF" + german + ";;;\r\n"}) {
    scratch.file("values.csv", variant);
    CHECK(runs_for(two_points, path) == 0);
    CHECK(runs_for({{1, 2}}, path) == 1);
    CHECK(runs_for({{1, 2}, two_points[0]}, path) == 0);
  }
}

TEST_CASE("a number in a cache may be rounded to the digits that it shows, and no further") {
  for (const std::string shown : {"1.27E-05", "1,27E-05", "1E-05", "0.000013", "0.00", "0"})
    CHECK_MESSAGE(shows(shown, 1.2712e-5), shown);
  for (const std::string shown : {"1.28E-05", "1.27E-06", "-1.27E-05", "0.00002", "1", ""})
    CHECK_MESSAGE(!shows(shown, 1.2712e-5), shown);
}

TEST_CASE("a command is no formula in the cache, and is found with or without its apostrophe") {
  for (const std::string command : {"=run", "+run", "-run", "@run"}) {
    const Scratch scratch;
    const std::string path = scratch.path + "/values.csv";
    const Vector numbers{1, 2};
    CacheFile(path, {}).append({"f", command, numbers});
    const std::string saved = read_file(path);
    CHECK(has(saved, "f,'" + command));
    for (const std::string& content : {saved, replaced(saved, "'", "")}) {
      const auto f = std::make_shared<Program>(std::vector<std::string>{"f"}, command);
      use_cache_file(scratch.file("values.csv", content), {f});
      CHECK(f->values_at({1}) == Vector{2});
    }
  }
}

TEST_CASE("no run is lost when a cache cannot grow") {
  const Simulator simulator;
  const std::string run =
      "slr solve m.mod --quiet --eps 1e-6 --oracle 'cost,heat=sh f.sh' --cache values.csv";
  const Outcome outcome = in(simulator, "ulimit -f 1; " + run);
  CHECK(outcome.code == 2);
  CHECK(has(outcome.err, "cannot write the cache values.csv"));
  CHECK(has(outcome.err, "this line is missing: \"cost,heat\",sh f.sh,"));
  const std::string kept = read_file(simulator.path + "/values.csv");
  CHECK(kept.ends_with('\n'));
  const auto saved_runs = static_cast<double>(std::ranges::count(kept, '\n') - 2);
  CHECK(saved_runs == simulator.calls() - 1);
}

TEST_CASE("a program does not inherit the signals that its caller ignores") {
  for (const int number : {SIGPIPE, SIGXFSZ}) {
    const auto before = std::signal(number, SIG_IGN);
    CHECK_ERROR(program("f", "ulimit -c 0; kill -" + std::to_string(number) + " $$; echo")({0}),
                "exit code " + std::to_string(128 + number));
    std::signal(number, before);
  }
}

TEST_CASE("a file that is not this run's cache is refused, and left untouched") {
  const Scratch scratch;
  const std::string path = scratch.path + "/values.csv";
  runs_for(two_points, path);
  const std::string whole = read_file(path);
  const std::map<std::string, std::string> causes{
      {"x,f\n1,2", "another kind of file"},
      {replaced(whole, "version 1", "version 2"), "'version 2'"},
      {replaced(whole, "echo", "cat") + "torn", "csv:3: it was made by another command"},
      {replaced(whole, "a,b", "b,a"), "another command"},
      {replaced(whole, "-2.5", "-2.6"), "csv:3: '-2.6' is not the number that was saved"},
      {whole + "my remark\n", "csv:5: this is not the record of a run"}};
  for (const auto& cause : causes) {
    scratch.file("values.csv", cause.first);
    CHECK_ERROR(runs_for({}, path), cause.second);
    CHECK(read_file(path) == cause.first);
  }
}

TEST_CASE("a cache that another run is using is refused") {
  const Scratch scratch;
  const std::string path = scratch.path + "/values.csv";
  const CacheFile busy(path, [](const CacheFile::Run&) { return true; });
  CHECK_ERROR(runs_for({}, path), "another run is using it");
}

TEST_CASE("the log reports only the slow evaluations") {
  std::ostringstream out;
  views::Heartbeat heartbeat(out);
  heartbeat.waiting("f", 1, 0.5);
  heartbeat.saw_iteration(1);
  for (const double seconds : {2.5, 3.0, 20.0, 33.0}) heartbeat.waiting("f", 2, seconds);
  CHECK(out.str() ==
        "At 3 s, evaluation 2: waiting for f.\nAt 33 s, evaluation 2: waiting for f.\n");
}

TEST_CASE("a program tells its caller while it is running") {
  int calls = 0;
  Program slow({"f"}, "sleep 0.05; echo");
  slow.waiting = [&](const std::string&) { ++calls; };
  slow.values_at({0});
  CHECK(calls > 0);
}
