// The exercises in which a student writes code, and the handout without the answers.
#include "support.hpp"

namespace {
Index count_of(const std::string& text, const std::string& words) {
  return (text.size() - replaced(text, words, "").size()) / words.size();
}
}  // namespace

TEST_CASE("the solutions of the exercises pass their checks") {
  const Outcome outcome = shell("build/examples/exercises");
  CHECK(outcome.code == 0);
  CHECK(count_of(outcome.out, " passes.") == 3);
}

TEST_CASE("the handout has every question and no answer") {
  const Scratch scratch;
  const std::string folder = scratch.path + "/week 3";
  REQUIRE(shell("sh examples/handout.sh '" + folder + "'").code == 0);

  const std::string questions = read_file(folder + "/questions.md");
  const Index answers = count_of(read_file("examples/README.md"), "<summary>Answer");
  CHECK(answers >= 14);
  for (Index n = 1; n <= answers; ++n) CHECK(has(questions, "\n**" + std::to_string(n) + ". "));
  for (const char* answer : {"Answer", "```console", "3.0633013", "details>"})
    CHECK(!has(questions, answer));

  const std::string program = read_file(folder + "/exercises.cpp");
  CHECK(count_of(program, "not written yet") == 3);
  for (const char* answer : {"solve_big_m", "slr::interior", "box[longest]"})
    CHECK(!has(program, answer));
  const Outcome compiled =
      shell("${CXX:-c++} -std=c++20 -fsyntax-only -I. $CPPFLAGS '" + folder + "/exercises.cpp'");
  CHECK_MESSAGE(compiled.code == 0, compiled.err);
}

TEST_CASE("the handout leaves an existing folder alone") {
  const Scratch scratch;
  const std::string own = scratch.file("exercises.cpp", "a student's work");
  CHECK(shell("sh examples/handout.sh " + scratch.path).code != 0);
  CHECK(read_file(own) == "a student's work");
  CHECK(has(shell("sh examples/handout.sh").err, "usage"));
}
