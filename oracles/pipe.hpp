// Section 5.2: the pressure at the end of a gas pipe, as an oracle. Arguments and results are in
// bar and kg/s; inside, pressures are in Pa.
#pragma once

#include "interval.hpp"

namespace slr::gas {

inline constexpr double bar = 1e5;

struct Gas {
  double rt;     // R_s·T, in m²/s²
  double alpha;  // α of the equation of state (22), per Pa

  // From K, kg/kmol, bar and K.
  static Gas of(double temperature, double molar_mass, double critical_pressure,
                double critical_temperature) {
    return {8314.462618 / molar_mass * temperature,
            (0.257 - 0.533 * critical_temperature / temperature) / (critical_pressure * bar)};
  }
  double ceiling() const { return alpha < 0 ? -1 / alpha : infinity; }  // where (22) ends, in Pa
};

inline double nikuradse(double diameter, double roughness) {
  return std::pow(2 * std::log10(diameter / roughness) + 1.138, -2);
}

struct Pipe {
  double length, diameter;  // in m
  double friction;
  Gas gas;

  // p_v by Newton's method on (25), or NaN if the gas would reach the speed of sound.
  double outlet(double inlet, double flow) const {
    const double p_u = inlet * bar, chi = flow / area(), s = chi * chi * gas.rt, a = gas.alpha;
    if (flow == 0) return inlet;
    const auto excess = [&](double p) {  // F(p) − F(p_u) + ½·R_s·T·χ|χ|·θL, with F from (26)
      return (p - p_u) / a + (s - 1 / (a * a)) * std::log1p(a * (p - p_u) / (1 + a * p_u)) -
             s * std::log(p / p_u) + gas.rt * chi * std::abs(chi) * theta_length() / 2;
    };
    if (p_u <= std::sqrt(s) || p_u >= gas.ceiling() || excess(std::sqrt(s)) >= 0) return undefined;
    double p = p_u;
    for (int step = 0; step < 200; ++step) {  // F is convex and increasing, so this converges
      const double next = std::min(p - excess(p) / f_prime(p, s), (p + gas.ceiling()) / 2);
      if (std::abs(std::exchange(p, next) - next) <= 1e-12 * p) break;
    }
    return p / bar;
  }

  double by_inlet(double inlet, double flow) const {  // (29)
    return f_prime(inlet * bar, sonic_square(flow)) /
           f_prime(outlet(inlet, flow) * bar, sonic_square(flow));
  }
  double by_flow(double inlet, double flow) const {  // (30)
    return -steepness(inlet, flow) / f_prime(outlet(inlet, flow) * bar, sonic_square(flow));
  }

  // Theorems 5.4 and 5.5: the largest absolute derivatives on a box of (inlet, flow).
  Vector weights(const Box& box) const {
    const Interval p = box[0], q = box[1];
    const double forward = q.upper >= 0 ? -by_flow(p.lower, q.upper) : 0;
    const double backward = q.lower < 0 ? -by_flow(outlet(p.lower, q.lower), -q.lower) : 0;
    return {by_inlet(q.upper >= 0 ? p.lower : p.upper, q.upper), std::max(forward, backward)};
  }

  // p_v rises with p_u and falls with q (Lemma A.1), so two corners give its range. That holds
  // even where Assumption 2 fails; the weights and the derivatives need the assumption.
  Estimate estimate(const Box& box) const {
    const Interval p = box[0], q = box[1];
    const double least = outlet(p.lower, q.upper), most = outlet(p.upper, q.lower);
    if (std::isnan(outlet(p.upper, q.nearest(0)))) return {.range = nothing};  // chokes everywhere
    Estimate result{.range = {std::isnan(least) ? (q.upper < 0 ? p.lower : 0) : least,
                              std::isnan(most) ? infinity : most},
                    .error = 1e-11 * p.upper};
    if (gas.alpha > 0 || p.lower <= 0 || std::isnan(least + outlet(p.lower, q.lower)))
      return result;
    const Vector w = weights(box);
    if (!std::isfinite(w[0] + w[1])) return result;
    // By Lemmas A.2 and A.3, (29) is least at a corner with the least flow. For (30), we bound its
    // numerator and its denominator apart: both are monotone on either side of q = 0.
    const double gentlest =
        steepness(p.upper, q.nearest(0)) / f_prime(most * bar, sonic_square(q.nearest(0)));
    result.lipschitz = Lipschitz::weighted(w);
    result.derivatives = {{std::min(by_inlet(p.lower, q.lower), by_inlet(p.upper, q.lower)), w[0]},
                          {-w[1], -gentlest}};
    return result;
  }

 private:
  double area() const { return std::numbers::pi * diameter * diameter / 4; }
  double theta_length() const { return friction / diameter * length; }
  double sonic_square(double flow) const { return std::pow(flow / area(), 2) * gas.rt; }  // χ²R_sT
  double f_prime(double p, double s) const {
    return (p * p - s) / (p * (1 + gas.alpha * p));
  }                                                    // (27)
  double steepness(double inlet, double flow) const {  // the numerator of (30), negated
    const double p_u = inlet * bar, p = outlet(inlet, flow) * bar, chi = flow / area();
    const double expansion = std::log((1 + gas.alpha * p_u) * p / ((1 + gas.alpha * p) * p_u));
    return gas.rt * (std::abs(chi) * theta_length() - 2 * chi * expansion) / area() / bar;
  }
};

// (21): p_v = outlet(p_u, q). A box from which no allowed p_v can be reached is dropped.
inline void add_pipe(Problem& problem, const Pipe& pipe, Variable inlet, Variable flow,
                     Variable outlet, const std::string& name = "pipe") {
  const auto estimate = [pipe, allowed = problem.bounds.at(outlet.index)](const Box& box) {
    const Estimate result = pipe.estimate(box);
    const bool misses =
        intersect(result.range + Interval{-result.error, result.error}, allowed).empty();
    return misses ? Estimate{.range = nothing} : result;
  };
  const auto law = [pipe](const Vector& x) { return pipe.outlet(x[0], x[1]); };
  problem.add_nonlinear(outlet, {inlet, flow}, law, estimate, name).partial = true;
}

}  // namespace slr::gas
