// Uses each name that slr keeps only for released programs, so that none can go unnoticed.
// tests/releases compiles this file, and does not run it. It also checks the includes that are
// kept.
#include <iostream>

#include "extras/speed/model.hpp"
#include "extras/views/gas_picture.hpp"
#include "extras/views/job.hpp"
#include "extras/views/verify.hpp"
#include "oracles/basblib.hpp"

using namespace slr;

void use(const auto&...) {}

void of_the_header(const Cover& cover, Run& run, Incumbent& best, const Progress& progress) {
  use(cover.identity(), run.iterations, run.bound, run.best_x, progress.copy_hook,
      run.problem.objective * 2.0);
  best.offer(run.problem, Vector{});
}

void of_the_first_reader(const Source& source, ampl::Tokens& in) {
  ampl::Data data = ampl::read_data(source);
  ampl::read_data_statement(in, data);
  ampl::skip_statement(in);
  in.foresee(1);

  const ampl::Datum datum = ampl::read_datum(in);
  const ampl::Table& table = data.at("p");
  use(datum.text, datum.token, ampl::Members{"a"}, ampl::subscripted("p", datum.text));
  use(table.name, table.cells, table.column, table.columns, table.header, table.fallback,
      table.is_set);
  use(ampl::read_data_until(in, ";", true), ampl::entries_of(table, 1, in));
}

void of_the_oracles(ampl::Evaluator& evaluator, const Model& model, Problem& problem,
                    const gas::Network& network, const Program& outside) {
  const ampl::Commands commands(evaluator);
  use(commands.objective, commands.objective_key, op_names, Curve{Op::times});
  use(bilevel::half_of_epsilon, bilevel::independence(Matrix{}), solve_system(Matrix{}));
  use(solve_and_assess(model, 0.1, 0.1, [] { return Result{}; }),
      gas::add_arc(problem, network, 0));
  use(program("f", "true"), outside.command());
}

void of_the_poles(Cover& cover, Region& region, Index& count) {
  halve_infinite_boxes(cover, region, count, false, [](const Vector&) { return 0.0; });
}

void of_speed(const speed::Multistart& points, const Iteration& step, Problem& problem,
              speed::Meter& meter) {
  use(speed::feasibility, speed::Incumbent{}, speed::Repair{}, speed::lacks_constant(step),
      points.nearly);
  speed::count_evaluations(problem, meter, true);
  speed::allow_error(problem.nonlinearities[0], 0.1, 1);
}

void of_the_views(const views::Report& report, views::Verifier& verifier, const Iteration& step,
                  const gas::Network& network) {
  use(views::with_fields("{}", {}), views::node_pixels(network), views::wide_image("", {}));
  use(verifier.status(), verifier.fields(), verifier.json(), verifier.started());
  verifier.print(std::cout);
  verifier.check_separation(step, 0, 1);
  views::print_summary(std::cout, Result{}, 1.0, 0.1);
  report.finish_with(std::string("{}"));
}
