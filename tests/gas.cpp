// Section 5: the pipe law, its lemmas and theorems, whole networks, and GasLib's files.
#include "extras/speed/gas.hpp"

#include "oracles/gas_instances.hpp"
#include "oracles/gaslib.hpp"
#include "oracles/random_problem.hpp"
#include "support.hpp"

namespace {
const gas::Pipe standard{55e3, 0.5, 0.01372452402, {126794.278697, -2.13207974e-8}};

// The momentum equation (p + χ²/ρ)′ = −θχ|χ|/(2ρ) with ρ = p/(R_sT(1 + αp)), by Runge–Kutta.
double integrate(const gas::Pipe& pipe, double inlet, double flow) {
  const double chi = flow / (pi * pipe.diameter * pipe.diameter / 4), h = pipe.length / 2000;
  const auto slope = [&](double p) {
    const double volume = pipe.gas.rt * (1 + pipe.gas.alpha * p) / p;
    return -pipe.friction / pipe.diameter * chi * std::abs(chi) * volume / 2 /
           (1 - chi * chi * pipe.gas.rt / (p * p));
  };
  double p = inlet * 1e5;
  for (int n = 0; n < 2000; ++n) {
    const double a = slope(p), b = slope(p + h * a / 2), c = slope(p + h * b / 2),
                 d = slope(p + h * c);
    p += h * (a + 2 * b + 2 * c + d) / 6;
  }
  return p / 1e5;
}

gas::Pipe random_pipe(Random& random) {
  return {random.in(1e3, 80e3), random.in(0.4, 1), random.in(0.008, 0.015),
          gas::Gas::of(random.in(270, 310), random.in(16, 20), 46, 190)};
}

void check_network(const gas::Network& network, const Result& result, double epsilon) {
  REQUIRE(result.status == Status::solved);
  Vector outflow(network.nodes.size());
  double compression = 0;
  for (Index a = 0; a < network.arcs.size(); ++a) {
    const gas::Arc& arc = network.arcs[a];
    const double flow = result[network.flow(a)], rise = result.x[arc.to] - result.x[arc.from];
    outflow[arc.from] += flow, outflow[arc.to] -= flow;
    CHECK(arc.flow.distance(flow) < 1e-7);
    if (arc.kind == gas::Kind::pipe)
      CHECK_NEAR(integrate(network.pipe(arc), result.x[arc.from], flow), result.x[arc.to], epsilon);
    if (arc.kind == gas::Kind::short_pipe) CHECK_NEAR(rise, 0, 1e-7);
    if (arc.kind == gas::Kind::valve) CHECK_NEAR(rise * flow, 0, 1e-6);
    if (arc.kind == gas::Kind::control_valve)
      CHECK(Interval{-arc.max_difference, 0}.distance(rise) < 1e-7);
    if (arc.kind == gas::Kind::compressor) compression += std::abs(rise);
  }
  for (Index u = 0; u < network.nodes.size(); ++u) {
    CHECK(network.nodes[u].supply.distance(outflow[u]) < 1e-7);
    CHECK(network.nodes[u].pressure.distance(result.x[u]) == 0);
  }
  CHECK_NEAR(compression, result.objective, 1e-7);
}

gas::GasLibReader ring(const std::string& from = "?!", const std::string& to = "") {
  return {Source("ring.net", replaced(read_file("tests/data/ring.net"), from, to)),
          Source("ring.scn", replaced(read_file("tests/data/ring.scn"), from, to))};
}
}  // namespace

TEST_CASE("(25) agrees with integrating the differential equation") {
  CHECK_NEAR(standard.outlet(70, 35), 66.181978, 1e-6);
  CHECK_NEAR(standard.outlet(40, -100), 76.985137, 1e-6);
  CHECK(standard.outlet(60, 0) == 60);
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    gas::Pipe pipe = random_pipe(random);
    if (trial % 4 == 0)
      pipe.gas = gas::Gas::of(283, 2, 13, 33), pipe.diameter *= 1.5;  // hydrogen, with α > 0
    const double inlet = random.in(55, 80), flow = random.in(-90, 25);
    CHECK_NEAR(pipe.outlet(inlet, flow), integrate(pipe, inlet, flow), 1e-7);
  }
}

TEST_CASE("Assumption 2 fails on GasLib-11's bounds, where corners bound a box") {
  CHECK_NEAR(standard.outlet(40, 55), 13.756455, 1e-6);
  CHECK(std::isnan(standard.outlet(40, 65)));
  const Estimate partly = standard.estimate({{40, 70}, {35, 240}});
  CHECK(partly.derivatives.empty());
  CHECK_NEAR(partly.range.upper, 66.181978, 1e-6);
  CHECK(standard.estimate({{30, 40}, {65, 240}}).range.empty());
}

TEST_CASE("(29), (30) and the signs of Lemmas A.1 to A.6, by finite differences") {
  Random random(2);
  for (int trial = 0; trial < 300; ++trial) {
    const gas::Pipe pipe = random_pipe(random);
    const double p = random.in(55, 80), sign = trial % 2 == 0 ? 1 : -1, q = sign * random.in(5, 28),
                 h = 0.05;
    const auto at = [&](double dp, double dq) { return pipe.outlet(p + dp, q + dq); };
    const auto by_flow = [&](double inlet, double flow) {
      return (pipe.outlet(inlet, flow + h) - pipe.outlet(inlet, flow - h)) / (2 * h);
    };
    CHECK_NEAR(pipe.by_inlet(p, q), (at(h, 0) - at(-h, 0)) / (2 * h), 1e-5);
    CHECK_NEAR(pipe.by_flow(p, q), by_flow(p, q), 1e-5);
    CHECK((at(h, 0) > at(0, 0) && at(0, h) < at(0, 0) && sign * (at(0, 0) - p) < 0));  // A.1
    CHECK(sign * (at(1, 0) - 2 * at(0, 0) + at(-1, 0)) < 0);                           // A.2
    CHECK(by_flow(p + 1, q) > by_flow(p, q));                                          // A.3
    if (q > 0) CHECK(by_flow(p, q + 1) < by_flow(p, q));                               // A.4
    if (q < 0) CHECK(by_flow(p, q) > by_flow(at(0, 0), -q));                           // A.5
    if (q < 0) CHECK(by_flow(at(0, 1), -q - 1) > by_flow(at(0, 0), -q));               // A.6
  }
}

TEST_CASE("Theorems 5.4 and 5.5, the derivative bounds and the bands hold on random boxes") {
  Random random(3);
  int smooth = 0, choked = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const gas::Pipe pipe = random_pipe(random);
    const double p = random.in(1, 70), q = random.in(-400, 150), size = random.in(0.05, 1);
    const Box box{{p, p + 30 * size}, {q, q + 200 * size}};
    const Estimate estimate = pipe.estimate(box);
    Cell cell{.box = box, .error = 1e-9};
    if (!estimate.range.empty()) speed::band_of_pressure_drop(pipe, cell);
    ++(estimate.derivatives.empty() ? choked : smooth);
    for (int n = 0; n < 6; ++n) {
      const Vector a = random.in(interior(box, 0.01));
      const double value = pipe.outlet(a[0], a[1]), h = 1e-3;
      if (std::isnan(value) && estimate.derivatives.empty()) continue;
      REQUIRE(estimate.range.distance(value) < 1e-9);
      REQUIRE(cell.band.distance(value - a[0]) == 0);
      const Vector slopes{(pipe.outlet(a[0] + h, a[1]) - value) / h,
                          (pipe.outlet(a[0], a[1] + h) - value) / h};
      for (Index d = 0; d < estimate.derivatives.size(); ++d) {
        REQUIRE(std::abs(slopes[d]) <= estimate.lipschitz.weights[d] + 1e-7);
        REQUIRE(estimate.derivatives[d].distance(slopes[d]) < 1e-7);
      }
    }
  }
  CHECK(smooth > 500);
  CHECK(choked > 100);
}

TEST_CASE("a box whose corner is all but sonic still holds the pipe law") {
  // Theorem 5.5 reverses the pipe at that corner, and rounding can make the reversed pipe choke.
  const double flow = -200;
  const double sonic = -flow / (pi / 16) * std::sqrt(standard.gas.rt) / 1e5;  // in bar
  const double expected = integrate(standard, 10, -190);
  for (int digits = 2; digits <= 15; ++digits) {
    const double least = sonic * (1 + std::pow(10, -digits));
    Problem problem;
    const auto inlet = problem.add_variable("p_u", least, 11);
    const auto q = problem.add_variable("q", flow, -50);
    gas::add_pipe(problem, standard, inlet, q, problem.add_variable("p_v"));
    CHECK(initial_covers(problem)[0].cells[0].range.distance(expected) == 0);
  }
}

TEST_CASE("flows outside cycles are fixed") {
  const Box flows = gas::flows_outside_cycles(ring().network);
  CHECK_NEAR(flows[0].lower, 80, 1e-12);
  CHECK_NEAR(flows[6].upper, 10, 1e-12);
  for (Index a = 1; a <= 4; ++a) CHECK(!flows[a].bounded());
}

TEST_CASE("the ring needs the compression that integration predicts") {
  const gas::Network network = ring().network;
  CHECK(network.nodes[7].name == "R&D");
  CHECK_NEAR(network.nodes[0].pressure.upper, 50, 1e-12);
  // With the valve open, each of two equal pipes carries 40 kg/s. Integrate back from 55 bar.
  const double optimum = integrate(network.pipe(network.arcs[1]), 55, -40) - 50;
  for (const bool fast : {false, true}) {
    const double epsilon = fast ? 1e-4 : 0.1;
    const Result result =
        speed::solve(network, {.epsilon = epsilon, .master = speed::tree_master()}, {.fast = fast});
    check_solved(result, optimum, 2 * epsilon);
    check_network(network, result, epsilon);
  }
}

TEST_CASE("the paper's networks need no compression, until demand rises") {
  for (const gas::Network& network : {gas::gaslib_11(), gas::gaslib_24()}) {
    const Result result = speed::solve(
        network, {.epsilon = 1e-3, .lambda = 0.5, .master = speed::tree_master()}, {.fast = true});
    check_solved(result, 0, 1e-9);
    check_network(network, result, 1e-3);
  }
  gas::Network network = gas::gaslib_11();
  for (gas::Node& node : network.nodes) node.supply = scaled(1.8, node.supply);
  const Result result = solve(formulate(network), {.epsilon = 0.1, .master = speed::tree_master()});
  check_network(network, result, 0.1);
  CHECK(result.bound <= 11.689483);  // the optimum by multistart SLSQP over both valve settings
  CHECK(result.objective > 11.689483 - 1);
  for (gas::Node& node : network.nodes) node.supply = scaled(2, node.supply);
  CHECK(solve(formulate(network), {.master = speed::tree_master()}).status == Status::infeasible);
}

TEST_CASE("errors of epsilon add up along a path") {
  gas::Network chain{standard.gas};
  for (Index u = 0; u <= 8; ++u)
    chain.add(gas::Node{std::to_string(u),
                        {u == 8 ? 60.0 : 40.0, 70},
                        exactly(u == 0   ? 35
                                : u == 8 ? -35
                                         : 0)});
  for (Index u = 0; u < 8; ++u)
    chain.add(
        gas::Arc{gas::Kind::pipe, "p" + std::to_string(u), u, u + 1, {0, 50}, 10e3, 0.5, 1e-4});
  Problem problem = formulate(chain);
  problem.minimize(gas::Network::pressure(0));
  const Result result = solve(problem, {.epsilon = 0.5, .master = speed::tree_master()});
  CHECK(result.violation <= 0.5);
  CHECK(integrate({80e3, 0.5, standard.friction, standard.gas}, 60, -35) - result.objective > 0.5);
}

TEST_CASE("the reader says what it ignores and what it balances") {
  CHECK(ring().notes ==
        std::vector<std::string>{
            "outside the paper's model, and ignored: dragFactor, height, the loss in a resistor"});
  const gas::GasLibReader scaled = ring("\"360\"", "\"360.2\"");
  CHECK(has(scaled.notes.at(0), "the entries were scaled"));
  CHECK_NEAR(scaled.network.nodes[0].supply.lower, 80, 1e-12);
  CHECK(ring("\n", "\r\n").network.arcs.size() == 8);
}

TEST_CASE("the reader's errors give the file and the line") {
  CHECK_ERROR(ring("\"360\"", "\"361\""), "ring.scn:3:3: the scenario is out of balance by 0.277%");
  CHECK_ERROR(ring("unit=\"km\"", "unit=\"miles\""), "ring.net:27:7: unknown unit 'miles'");
  CHECK_ERROR(ring("dragFactor", "colour"), "unknown element <colour>");
  CHECK_ERROR(ring("resistor", "turbine"), "unknown element <turbine>");
  CHECK_ERROR(ring("to=\"b\"", "to=\"z\""), "ring.net:25:5: the network has no node z");
  CHECK_ERROR(ring("exit\" id=\"city", "exit\" id=\"town"),
              "ring.scn:5:5: the network has no node town; is this scenario for another network?");
  CHECK_ERROR(ring("type=\"entry\"", "type=\"exit\""), "another network");
  CHECK_ERROR(ring("value=\"0.5\"", "value=\"0,5\""), "decimal comma");
  CHECK_ERROR(ring("\"-900", "\"−900"), "U+2212");
  CHECK_ERROR(ring("value=\"0.5\"", "value=\"0\""), "south has an impossible");
  CHECK_ERROR(ring("value=\"80\"", "value=\"800\""), "where the gas model holds");
  CHECK_ERROR(ring("</pipe>", "</valve>"), "expected </pipe>");
  CHECK_ERROR(ring("<dragFactor", replaced(std::string(99, '.'), ".", "<a>")), "nested deeper");
  const std::string net = read_file("tests/data/ring.net");
  for (Index length = 0; length < net.size() - 1; length += 37)
    CHECK_ERROR(gas::GasLibReader(Source("cut.net", net.substr(0, length)), Source("s", "")),
                "cut.net:");
}
