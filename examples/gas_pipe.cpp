// Lesson 3: a nonlinearity without a formula. Gas arrives at 50 bar, and a compressor must push
// 35 kg/s through 55 km of pipe to a town that needs 49.847 bar. The pressure at the end of the
// pipe comes from Newton's method, and its weights from Theorems 5.4 and 5.5.
#include <cstdio>

#include "oracles/pipe.hpp"

int main() {
  const auto gas = slr::gas::Gas::of(283.15, 18.5674, 45.9293, 188.5498);
  const slr::gas::Pipe pipe{
      .length = 55e3, .diameter = 0.5, .friction = slr::gas::nikuradse(0.5, 1e-4), .gas = gas};

  slr::Problem problem;
  const auto boost = problem.add_variable("boost", 0, 20);
  const auto inlet = problem.add_variable("inlet", 40, 70);
  const auto town = problem.add_variable("town", 49.847, 70);
  const auto flow = problem.add_variable("flow", 35, 35);
  problem.add_constraint(inlet == 50 + boost);           // (19)
  slr::gas::add_pipe(problem, pipe, inlet, flow, town);  // (21)
  problem.minimize(boost);

  const slr::Result result = slr::solve(problem, {.epsilon = 0.01});
  std::printf("compress by %.1f bar, so that %.1f bar reach the town\n", result[boost],
              pipe.outlet(result[inlet], result[flow]));
  return result.status == slr::Status::solved ? 0 : 1;
}
