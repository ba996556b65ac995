// The program as users call it: exit codes, files, black boxes, and the commands in the docs.
#include <filesystem>
#include <sstream>

#include "support.hpp"

TEST_CASE("each status has its exit code and its JSON") {
  const Scratch scratch;
  const Outcome solved = shell("build/slr solve examples/toy.mod --json --eps=1e-3");
  CHECK(solved.code == 0);
  CHECK(solved.out.starts_with("{\"status\": \"solved\""));
  CHECK(std::ranges::count(solved.out, '\n') == 1);
  CHECK_NEAR(solved.number("objective"), -0.6, 1e-3);
  CHECK(solved.number("n") == 2);
  for (const char* key : {"violation", "iterations", "evaluations", "boxes", "seconds"})
    CHECK(solved.number(key) >= 0);
  CHECK(
      shell("build/slr solve " + scratch.file("none.mod", "var x in [0, 1]; c: x^2 >= 2;")).code ==
      1);
  for (const std::string limit :
       {"--max-iterations 3", "--max-boxes 5", "--eps 1e-9 --master big-m --time-limit 0.3"}) {
    const Outcome stopped = shell("build/slr solve examples/sine.mod --json " + limit);
    CHECK(stopped.code == 3);
    CHECK(stopped.number("bound") >= 1);
  }
  CHECK(has(shell("build/slr --help").out, "--write-lp"));
  CHECK(has(shell("build/slr --version").out, version));
}

TEST_CASE("a bad call gives one message and exit code 2") {
  const std::string sine = "solve examples/sine.mod ";
  const std::map<std::string, std::string> calls{
      {"", "no command"},
      {"sovle", "unknown command 'sovle'"},
      {"solve", "one model file"},
      {"solve absent.mod", "cannot read absent.mod"},
      {sine + "--epsilon 1", "unknown option --epsilon"},
      {sine + "--eps", "--eps needs a value"},
      {sine + "--eps 0,1", "--eps needs a number"},
      {sine + "--lambda 0.7", "lambda"},
      {sine + "--master cplex", "--master cannot be"},
      {sine + "--max-iterations 1.5", "whole number"},
      {sine + "--demand 2", "--demand does not apply"},
      {sine + "--oracle g=true", "declares no function g"},
      {"gas gaslib-12", "gaslib-11"},
      {sine + "--html absent/page.html", "cannot write absent/page.html"},
      {sine + "--svg examples", "not a plain file"},
      {sine + "--write-lp examples/sine.mod", "cannot write"},
      {"bilevel examples/sine.mod", "outer_con"},
      {"verify --random 0", "positive"}};
  for (const auto& call : calls) {
    const Outcome outcome = shell("build/slr " + call.first);
    CHECK(outcome.code == 2);
    CHECK(outcome.out.empty());
    CHECK_MESSAGE(has(outcome.err, call.second), outcome.err);
  }
}

TEST_CASE("Ctrl-C ends with the current bound") {
  const Scratch scratch;  // the oracle sends the signal at the first corner, just after M(0)
  const std::string oracle = scratch.file(
      "f.sh", "[ $1 = 1 ] || { kill -INT $(cat " + scratch.path + "/pid); sleep 60; }; echo 50");
  const Outcome outcome = shell("sh -c 'echo $$ > " + scratch.path +
                                "/pid; exec \"$@\"' sh build/slr solve examples/cooling.mod --json "
                                "--oracle 'temperature=sh " +
                                oracle + "'");
  CHECK(outcome.code == 3);
  CHECK(has(outcome.out, "\"interrupted\""));
  CHECK(outcome.number("bound") == 0);
}

TEST_CASE("a failed run leaves an old output file alone") {
  const Scratch scratch;
  const std::string page = scratch.file("page.html", "old");
  CHECK(shell("build/slr solve examples/too-flat.mod --html " + page).code == 2);
  CHECK(shell("trap '' XFSZ; ulimit -f 4; build/slr solve examples/sine.mod --quiet --html " + page)
            .code == 2);
  CHECK(read_file(page) == "old");
  CHECK(shell("ls " + scratch.path).out == "page.html\n");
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
    const Outcome other =
        shell("glpsol --lp " + scratch.path +
              "/lp/M2.lp -o /dev/stdout | sed -n 's/^Objective.* = \\(.*\\) (MAX.*/\\1/p'");
    CHECK_NEAR(std::stod(other.out), run.number("bound"), 1e-6);
    CHECK(has(read_file(scratch.path + "/lp/M2.lp"), "eq6c(f,"));
  }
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

TEST_CASE("a black box is solved, at full precision and never twice at a point") {
  const Scratch scratch;
  const std::string logged =
      scratch.file("f.sh", "echo $1 >> " + scratch.path + "/calls; sh examples/cooling.sh $1");
  const std::string model =
      scratch.file("m.mod", replaced(read_file("examples/cooling.mod"), "[0, 2]", "[0, 2 + 1/3]"));
  const Outcome outcome = shell("build/slr solve " + model + " --json --html " + scratch.path +
                                "/p.html --oracle 'temperature=sh " + logged + "'");
  CHECK_NEAR(outcome.number("objective"), std::log(3.5) - 0.5, 1e-3);
  CHECK(std::stod(read_file(scratch.path + "/calls")) == (2 + 1.0 / 3) / 2);
  CHECK(shell("sort " + scratch.path + "/calls | uniq -d").out.empty());
  CHECK(std::stod(shell("wc -l < " + scratch.path + "/calls").out) ==
        outcome.number("evaluations"));
}

TEST_CASE("a failing black box ends the run with the cause and the last bound") {
  const Scratch scratch;
  const auto run = [&](const std::string& failure) {
    const std::string oracle = scratch.file("f.sh", "[ $1 = 1 ] && echo 50 && exit\n" + failure);
    return shell("build/slr solve examples/cooling.mod --time-limit 2 --oracle 'temperature=sh " +
                 oracle + "'");
  };
  CHECK(has(run("no-such-program").err, "not found or cannot be run; the last valid bound is 0"));
  CHECK(has(run("exit 7").err, "exit code 7; the last valid bound is 0"));
  CHECK(has(run("kill -9 $$").err, "exit code 137"));
  for (const char* output : {"echo 1,5", "echo nan", "echo 1 2", "true", "yes"})
    CHECK(has(run(output).err, "not a number; the last valid bound"));
  const Outcome slow = run("sleep 60 & echo $! > " + scratch.path + "/pid; wait");
  CHECK(slow.code == 3);
  CHECK(has(slow.out, "time limit while the oracle temperature"));
  CHECK(has(slow.out, "objective below 0"));
  CHECK(!has(shell("sleep 0.2; cat /proc/$(cat " + scratch.path + "/pid)/stat").out,
             ") S"));  // gone, or a zombie
}

TEST_CASE("verify reports holds and fails by its exit code") {
  CHECK(shell("build/slr verify --random 8 --seed 3 --eps 0.05").code == 0);
  const Outcome broken = shell("build/slr verify examples/too-flat.mod");
  CHECK(broken.code == 1);
  CHECK(has(broken.out, "Proposition 3.1  fails"));
}

TEST_CASE("the C++ lessons print their known answers") {
  CHECK(has(shell("build/examples/sine").out, "split at x = 1.44271"));
  CHECK(has(shell("build/examples/toy").out, "minimum -0.6 with n = 2"));
  CHECK(has(shell("build/examples/gas_pipe").out, "compress by 5.0 bar"));  // 55 bar give 49.847
}

// In a ```console block, each line after "$ command" must appear in its output, up to any "…".
TEST_CASE("the docs show what their commands print") {
  int checked = 0;
  for (const char* page : {"README.md", "examples/README.md"}) {
    std::istringstream lines(read_file(page));
    std::string output;
    bool inside = false;
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with("```")) {
        inside = line == "```console";
      } else if (inside && line.starts_with("$ ")) {
        output = shell("(" + line.substr(2) + ") 2>&1").out;
      } else if (inside) {
        CHECK_MESSAGE(has(output, line.substr(0, line.find("…"))), line, "\nis not in\n", output);
        ++checked;
      }
    }
  }
  CHECK(checked > 25);
}
