#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include "support.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "extras/speed/masters.hpp"
#include "extras/speed/model.hpp"

Result solve_text(const std::string& text, Mode mode, Options options) {
  const Model model = read_model(Source("m.mod", text));
  std::string master = mode == Mode::tree ? "tree" : "auto";
  if (mode == Mode::big_m || mode == Mode::fast_big_m) master = "big-m";
  options.master = speed::master_named(master, mode >= Mode::fast);
  if (mode < Mode::fast) return solve(model, options);
  if (mode != Mode::fast_terms) return speed::solve(model, options, {.fast = true});
  return solve_and_assess(model, options, options.epsilon, [&](const Options& own) {
    const Problem problem = problem_of(model, own);
    const slr::detail::CheckedOnModel checked(model, problem, own);
    return speed::solve(problem, checked.options, {.fast = true});
  });
}

Problem problem_from(const std::string& model) {
  return translate(read_model(Source("m.mod", model))).problem;
}

void check_solved(const Result& result, double optimum, double tolerance, double sense) {
  REQUIRE(result.status == Status::solved);
  CHECK(sense * (result.bound - optimum) <= 1e-9 * (1 + std::abs(optimum)));
  CHECK_NEAR(result.objective, optimum, tolerance);
}

std::string any_formula(Random& random, int depth) {
  static const std::vector<std::string> leaves{"x", "y", "x", "y", "0.5", "2", "(-3)"};
  // clang-format off
  static const std::vector<std::string> forms{
      "(A+B)", "(A-B)", "(A*B)", "(A*B)", "(A/B)", "(A^B)", "(A^2)", "(A^3)", "(A^-1)", "(A^-2)",
      "(A^1.5)", "(2^A)", "min(A,B)", "max(A,B)", "abs(A)", "sqrt(A)", "exp(A)", "log(A)", "log10(A)",
      "sin(A)", "cos(A)", "tan(A)", "atan(A)", "tanh(A)", "asin(A)", "acos(A)", "sinh(A)", "cosh(A)",
      "(A*log(A))", "(if x < A or y = 1 then B else y)"};
  // clang-format on
  if (depth == 0) return leaves[random.below(leaves.size())];
  const std::string& form = forms[random.below(forms.size())];
  const std::string first = any_formula(random, depth - 1);
  return replaced(replaced(form, "A", first), "B",
                  any_formula(random, static_cast<int>(random.below(Index(depth)))));
}

std::string error_of(const std::function<void()>& code) {
  try {
    code();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (Index at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string read_file(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

Scratch::Scratch() : path((std::filesystem::temp_directory_path() / "slr-XXXXXX").string()) {
  REQUIRE(mkdtemp(path.data()) != nullptr);
}
Scratch::~Scratch() { std::filesystem::remove_all(path); }
std::string Scratch::file(const std::string& name, const std::string& content) const {
  std::ofstream(path + "/" + name, std::ios::binary) << content;
  return path + "/" + name;
}

double Outcome::number(const std::string& json_key) const {
  const Index at = out.find('"' + json_key + "\": ");
  if (at == std::string::npos) return undefined;
  const Index first = at + json_key.size() + 4;
  return parse_number(out.substr(first, out.find_first_of(",}", first) - first))
      .value_or(undefined);
}

Outcome shell(const std::string& command) {
  const Scratch scratch;
  const char* build = std::getenv("SLR_BUILD");
  const std::string script =
      replaced(command, "build/", "'" + std::string(build != nullptr ? build : "build") + "'/");
  const int status = std::system(
      ("(" + script + "\n) >" + scratch.path + "/out 2>" + scratch.path + "/err").c_str());
  return {WEXITSTATUS(status), read_file(scratch.path + "/out"), read_file(scratch.path + "/err")};
}
