// Steps that a user puts into Algorithm 1: a sound one gives a true result, and a faulty one an
// error that names it.
#include "extras/speed/speed.hpp"
#include "oracles/tangents.hpp"
#include "support.hpp"

namespace {

// Covers of Figure 1 with enough boxes for the default master to search their tree.
Covers fine_covers(const Problem& problem) {
  Covers covers = initial_covers(problem);
  for (Index j = 0; j < 63; ++j) covers[0].refine(j, centre(covers[0].cells[j].box));
  return covers;
}

// A master that is asked about Figure 1 after `change` of it, and the other way round, must agree
// with big-M, which keeps nothing.
void check_answers_both(const std::function<void(Problem&)>& change) {
  const Problem whole = figure_1();
  Problem other = whole;
  change(other);
  for (const Master& master :
       {default_master(), speed::tree_master(), Master(WithTangents(default_master(), {}, 1e-3))}) {
    Covers covers = fine_covers(whole);
    for (const Problem& problem : {other, whole, other})
      CHECK_NEAR(master(problem, covers, {}).bound, solve_big_m(problem, covers).bound, 1e-9);
  }
}

}  // namespace

TEST_CASE("a master that keeps its search answers the question that it is asked") {
  const Variable x{0}, y{1};
  check_answers_both([](Problem& problem) { problem.bounds[0].lower = 3; });
  check_answers_both([&](Problem& problem) { problem.add_constraint(x >= 3); });
  check_answers_both([&](Problem& problem) { problem.minimize(y); });
  check_answers_both([](Problem& problem) { problem.integer[0] = true; });
  check_answers_both(
      [&](Problem& problem) { problem.maximize(y + problem.add_integer("n", 0, 2)); });
}

TEST_CASE("a master forgets a row that is exchanged, unless both are cuts") {
  for (const bool are_cuts : {false, true}) {
    Problem problem = figure_1();
    problem.constraints = {{Variable{1}, {-infinity, 1}, "top", are_cuts}};
    Covers covers = fine_covers(problem);
    const Master master = speed::tree_master();
    CHECK_NEAR(master(problem, covers, {}).bound, -1, 1e-9);

    Index nodes = 0;
    problem.constraints[0].bounds.upper = 1.01;
    const double bound = master(problem, covers, {.on_node = [&](auto&) { ++nodes; }}).bound;
    CHECK(bound >= -1.01 - 1e-9);
    CHECK(bound <= (are_cuts ? -1 : -1.01) + 1e-9);
    CHECK((nodes == 1) == are_cuts);
  }
}

TEST_CASE("a master tells covers from their copies") {
  const Problem problem = figure_1();
  const Covers original = fine_covers(problem);
  const Master master = default_master();
  Covers copy = original;
  for (const Index j : copy[0].leaves())
    if (copy[0].cells[j].box[0].lower < 3) copy[0].cells[j].range = nothing;
  master(problem, copy, {});
  copy = original;
  CHECK(master(problem, copy, {}).bound <= -1);
}

TEST_CASE("a master that was stopped has lost nothing when it is asked again") {
  const Problem problem = figure_1();
  Covers covers = fine_covers(problem);
  const Master master = default_master();
  const auto stop = [](const SearchNode&) { throw Stop{Status::interrupted, "for now"}; };
  CHECK_THROWS_AS(master(problem, covers, {.on_node = stop}), Stop);
  CHECK_NEAR(master(problem, covers, {}).bound, solve_big_m(problem, covers).bound, 1e-9);
}
