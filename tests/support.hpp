// What the suites share. They run from the top of the project, and find the programs in $SLR_BUILD.
#pragma once

#include <doctest/doctest.h>

#include <numbers>

#include "oracles/random_problem.hpp"

using namespace slr;
using std::numbers::pi;

#define CHECK_NEAR(a, b, tolerance) CHECK(std::abs((a) - (b)) <= (tolerance))
#define CHECK_ERROR(code, words) \
  CHECK_MESSAGE(has(error_of([&] { code; }), words), error_of([&] { code; }))

// Whether the tests are built with the address sanitizer. `make test` builds the program alike.
#if defined(__SANITIZE_ADDRESS__)
inline constexpr bool has_sanitizer = true;
#elif defined(__has_feature)
inline constexpr bool has_sanitizer = __has_feature(address_sanitizer);
#else
inline constexpr bool has_sanitizer = false;
#endif

// `fast_terms` gives each term its own cover, which --fast does for large models.
enum class Mode { big_m, tree, automatic, fast, fast_big_m, fast_terms };
inline const std::vector<Mode> all_modes{Mode::big_m, Mode::tree,       Mode::automatic,
                                         Mode::fast,  Mode::fast_big_m, Mode::fast_terms};

// Reads a model from its text as the file "m.mod", and solves it as the command line would.
Result solve_text(const std::string& model, Mode mode = Mode::fast,
                  Options options = {.epsilon = 1e-3});

// The same text as Problem (1).
Problem problem_from(const std::string& model);

// Checks the promise of `solved` against a known optimum.
void check_solved(const Result& result, double optimum, double tolerance, double sense = 1);

// A formula in x and y that uses any of the language's operations.
std::string any_formula(Random& random, int depth);

std::string error_of(const std::function<void()>& code);
inline bool has(const std::string& text, const std::string& words) {
  return text.find(words) != std::string::npos;
}
std::string replaced(std::string text, const std::string& from, const std::string& to);
std::string read_file(const std::string& path);

// A folder that lasts as long as the object.
struct Scratch {
  std::string path;
  Scratch();
  Scratch(const Scratch&) = delete;
  ~Scratch();
  std::string file(const std::string& name, const std::string& content) const;
};

struct Outcome {
  int code;
  std::string out, err;
  double number(const std::string& json_key) const;
};
// Runs a shell command, in which `build/` stands for the folder with the programs.
Outcome shell(const std::string& command);

inline double sine(const Vector& v) { return std::sin(v[0]); }

// Maximise y = sin(x) on [0, 3π/2], as in Figure 1.
inline Problem figure_1(const Function& f = sine, double constant = 1) {
  Problem problem;
  const auto x = problem.add_variable("x", 0, 1.5 * pi), y = problem.add_variable("y");
  problem.add_nonlinear(y, {x}, f, Lipschitz{constant}, "wave");
  problem.maximize(y);
  return problem;
}
