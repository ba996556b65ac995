// A model file, solved with the pieces of this folder.
#pragma once

#include "../../oracles/solve_model.hpp"
#include "speed.hpp"

namespace slr::speed {

inline Result solve(const Model& model, const Options& options, const Settings& settings,
                    AssumedBox* box = nullptr) {
  const Limits limits = options.limits();
  return solve_and_assess(model, options.epsilon, promised_gap(options, settings), [&] {
    Problem problem = settings.fast ? translate_with_errors(model, options, box).problem
                                    : problem_of(model, options, box);
    return solve(std::move(problem), with_time_left(options, limits), settings);
  });
}

}  // namespace slr::speed
