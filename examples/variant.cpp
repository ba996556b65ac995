// Lesson 4: put a step of your own into Algorithm 1, and let verify() say what still holds.
#include <iostream>

#include "extras/views/verify.hpp"

using slr::Box, slr::Cover, slr::Index, slr::Vector;

// In place of Proposition 3.4: three equal slices across the longest side, whatever the point.
std::vector<Box> thirds(const Cover& cover, Index j, const Vector&) {
  const Box& box = cover.cells[j].box;
  const auto d = Index(std::ranges::max_element(box, {}, &slr::Interval::width) - box.begin());
  const double first_cut = box[d].lower + box[d].width() / 3;
  const double second_cut = box[d].upper - box[d].width() / 3;
  std::vector<Box> parts(3, box);
  parts[0][d] = {box[d].lower, first_cut};
  parts[1][d] = {first_cut, second_cut};
  parts[2][d] = {second_cut, box[d].upper};
  return parts;
}

// The same with a mistake: the middle slice is lost.
std::vector<Box> outer_thirds(const Cover& cover, Index j, const Vector& point) {
  const std::vector<Box> parts = thirds(cover, j, point);
  return {parts[0], parts[2]};
}

int main() {
  slr::Problem problem;  // the maximum is 1 + sin 1, at a = π/2 and b = 1
  const auto a = problem.add_variable("a", 0, 4), b = problem.add_variable("b", 0, 1);
  const auto y = problem.add_variable("y");
  const auto f = [](double u, double v) { return std::sin(u) + std::sin(v); };
  problem.add_nonlinear(y, {a, b}, f, slr::Lipschitz{std::sqrt(2)}, "ridge");
  problem.maximize(y);

  slr::Options options{.epsilon = 0.3, .split = thirds};
  const slr::views::Verification valid = slr::views::verify(problem, options);
  std::cout << "With three slices:\n" << valid.conclusion << "\n\n";

  options.split = outer_thirds;
  const slr::views::Verification broken = slr::views::verify(problem, options);
  std::cout << "Without the middle one:\n" << broken;
  return !valid.fails() && broken.fails() ? 0 : 1;
}
