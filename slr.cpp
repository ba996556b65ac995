// The command line: arguments in, one of five paths, exit code out.
#include <iostream>

#include "extras/speed/bilevel.hpp"
#include "extras/speed/gas.hpp"
#include "extras/speed/model.hpp"
#include "extras/speed/residuals.hpp"
#include "extras/views/ampl_solver.hpp"
#include "extras/views/gas_picture.hpp"
#include "extras/views/gas_report.hpp"
#include "extras/views/job.hpp"
#include "extras/views/page/subjects.hpp"
#include "extras/views/process.hpp"
#include "extras/views/second_look.hpp"
#include "extras/views/verify_command.hpp"
#include "oracles/basblib.hpp"
#include "oracles/gas_instances.hpp"
#include "oracles/gaslib.hpp"

namespace {
using namespace slr;
using views::Job;
using views::Report;

// ---- slr solve

Model read_files(const Job& job, const BlackBoxes& black_boxes) {
  const std::vector<std::string> files = job.arguments.files();
  if (files.empty())
    throw Error("slr " + job.arguments.subject() + " needs one model file; see slr --help");
  if (files[0].ends_with(".nl")) {
    if (files.size() > 1) throw Error("a .nl file holds its own data, so no file may follow it");
    if (job.arguments.subject() == "bilevel") throw Error("slr bilevel does not read .nl files");
    return nl::read_model(nl::File::read(files[0], job.limits), black_boxes);
  }
  Source source = Source::read(files[0], job.limits);
  std::vector<Source> data;
  for (Index n = 1; n < files.size(); ++n) data.push_back(Source::read(files[n], job.limits));
  return read_model_with_data(std::move(source), data, black_boxes);
}

Model with_notes_shown(Job& job, Model model) {
  for (const std::string& note : model.notes) job.report.note(note);
  return model;
}

void describe(Report& report, const Problem& problem) {
  report.names = problem.names;
  report.bounds = problem.bounds;
  report.conditions.sense = problem.sense;
  report.conditions.miss_at = [rows = problem.constraints](const Vector& x) {
    double miss = 0;
    for (const Constraint& row : rows) miss = std::max(miss, row.bounds.distance(row.body.at(x)));
    return miss;
  };
}

void describe(Report& report, const Model& model) {
  describe(report, model.variables);
  views::Conditions& conditions = report.conditions;
  conditions.sense = model.sense;
  conditions.miss_at = [rows = model.statements](const Vector& x) {  // programs remember x
    double miss = 0;
    for (Index n = 1; n < rows.size(); ++n)
      miss = std::max(miss, rows[n].bounds.distance(value_of(*rows[n].body, x)));
    return miss;
  };
  conditions.rounding_at = [goal = model.sense * model.statements[0].body](const Vector& x) {
    return goal->opaque ? 0 : detail::judged_range(*goal, x, 0).upper - value_of(*goal, x);
  };
  conditions.objective_error = model.statements[0].error;
  for (Index n = 1; n < model.statements.size(); ++n)
    conditions.constraint_error = std::max(conditions.constraint_error, model.statements[n].error);
}

// Reads the model of a run, whose declared functions are the given ones.
using ModelReader = std::function<Model(const Job&, const BlackBoxes&)>;

Model single_level_model_from(Job& job, const views::Programs& programs,
                              const ModelReader& read = read_files) {
  Model model = with_notes_shown(job, read(job, programs.functions()));
  if (std::ranges::count(model.statements, "inner_obj", &Statement::name) > 0)
    job.report.note(
        "inner_obj counts as a plain constraint here; slr bilevel reads it as the follower's "
        "objective");
  return model;
}

// Reads the model of `slr solve`, and tells the report of it.
Model model_to_solve(Job& job, const views::Programs& programs, const ModelReader& read) {
  Model model = single_level_model_from(job, programs, read);
  describe(job.report, model);
  if (job.arguments.has("--html")) views::detail::introduce(job.report.history, model);
  return model;
}

Result solve_with(const views::Programs& programs, const Model& model, const Options& options,
                  const speed::Settings& settings, AssumedBox& box) {
  try {
    if (!settings.fast && !settings.gap) return solve(model, options, settings.driving(), &box);
    return speed::detail::solve_without_residuals(model, options, settings, &box);
  } catch (const Contradiction& fault) {
    throw Contradiction(fault.what() + programs.advice(model, fault), fault.excess);
  }
}

int show_solution(Report& report, const Result& result) {
  report.summarize(result);
  report.show(Report::point_of(result));
  if (report.announce_other_point(result, result.x)) report.show(result.best_x);
  return report.finish(result);
}

int solve_model(Job& job) {
  const views::Programs programs = job.programs();
  const Model model = model_to_solve(job, programs, read_files);
  const Result result = job.solve([&](const Options& options) {
    return solve_with(programs, model, options, job.settings, job.box);
  });
  const std::string note =
      views::detail::second_look(model, result, job.box, job.settings, job.options).note;
  if (!note.empty()) job.report.note(note);
  return show_solution(job.report, result);
}

// ---- slr STUB -AMPL

std::string message_of(const std::exception& error) {
  if (dynamic_cast<const std::bad_alloc*>(&error) == nullptr) return error.what();
  return views::detail::out_of_memory;
}

void solve_for_caller(Job& job, views::detail::SolverCall& call) {
  const views::Programs programs = job.programs();
  const Model model = model_to_solve(job, programs, [&](const Job&, const BlackBoxes& functions) {
    return nl::read_model(call.read(job.limits), functions);
  });
  views::detail::Reply reply(
      model, job.settings, job.box,
      [&](const Model& one, const Options& options, const speed::Settings& settings) {
        return solve_with(programs, one, options, settings, job.box);
      });
  const Result result = job.solve([&](const Options& options) { return reply.solve(options); });
  for (const std::string& doubt : reply.doubts(result)) job.report.note(doubt);
  show_solution(job.report, result);
  call.answer(reply.point(result), reply.code(result), job.report.summary_with_notes());
}

// Every ending goes into the .sol file. Only a failure to write that file is thrown.
void answer_caller(const std::string& stub, const std::vector<std::string>& settings) {
  views::detail::SolverCall call(stub);
  try {
    const views::Arguments& arguments = call.arguments(settings);
    arguments.require_usable();
    Job job(arguments, views::detail::interrupted);
    try {
      solve_for_caller(job, call);
    } catch (const Stop& stop) {  // while the input was read
      const Result result = job.stopped(stop);
      job.report.summarize(result);
      job.report.finish_without_files(result);
      call.answer(result.best_x, views::detail::Reply::code_of(stop.status),
                  job.report.summary_with_notes());
    } catch (const views::detail::Unbounded& finding) {
      job.report.out << "unbounded: " << finding.what() << '\n';
      call.answer(finding);
    }
  } catch (const std::exception& error) {
    std::cerr << "slr: " << call.answer_with_error(message_of(error)) << '\n';
  }
}

// ---- slr gas

gas::Network nominated_network(Job& job) {
  const std::vector<std::string> files = job.arguments.files();
  if (files.size() == 1 && files[0] == "gaslib-11") return gas::gaslib_11();
  if (files.size() == 1 && files[0] == "gaslib-24") return gas::gaslib_24();
  if (files.size() != 2)
    throw Error("slr gas needs a network and a scenario file, or gaslib-11, or gaslib-24");
  const Source network = Source::read(files[0], job.limits);
  const gas::GasLibReader reader(network, Source::read(files[1], job.limits));
  for (const std::string& note : reader.notes) job.report.note(note);
  return reader.network;
}

gas::Network network_from(Job& job) {
  gas::Network network = nominated_network(job);
  const double demand = job.arguments.number("--demand", 1);
  for (gas::Node& node : network.nodes) node.supply = scaled(demand, node.supply);
  if (demand != 1)
    job.report.note("--demand multiplies every supply and demand by " + text(demand));
  return network;
}

int solve_gas(Job& job) {
  const gas::Network network = network_from(job);
  const Problem problem = formulate(network);
  Report& report = job.report;
  describe(report, problem);
  views::detail::introduce(report.history, network);
  if (job.arguments.has("--html"))  // with the network's own bounds, which --fast would tighten
    report.history.model = views::detail::statement_of(problem);
  if (job.arguments.has("--html") || job.arguments.has("--svg"))  // for a run that fails
    report.history.extra = views::network_picture(network, {});
  const Result result = job.solve([&](const Options& options) {
    if (job.follows_paper()) return drive(problem, options, job.driving());
    return speed::solve(network, options, job.settings);
  });
  report.summarize(result);
  const Result best{.objective = result.best, .x = result.best_x};
  const Result& shown = result.x.empty() ? best : result;
  const auto show = [&](const Result& one) {
    views::print_network(report.out, network, problem, one);
    report.show_on_page(one.x, network.nodes.size() + network.arcs.size());  // the controls first
  };
  if (!shown.x.empty()) show(shown);
  if (report.announce_other_point(result, result.x)) show(best);
  report.history.extra = views::network_picture(network, shown.x);
  return report.finish(result);
}

// ---- slr bilevel

bilevel::Constants constants_from(const views::Arguments& arguments) {
  const bool slow = arguments.choice("--constants", {"box", "polytope"}) == "polytope";
  return slow ? bilevel::Constants::polytope : bilevel::Constants::box;
}

bilevel::Bilevel bilevel_from(Job& job) {
  const Model file = with_notes_shown(job, read_files(job, {}));
  bilevel::Bilevel model = bilevel::Reader(file).read(job.limits, &job.box);
  if (job.arguments.has("--html"))
    views::detail::introduce(job.report.history, file, model, job.settings.fast, job.limits);
  for (const std::string& note : model.notes) job.report.note(note);
  return model;
}

void show_response(Report& report, const bilevel::Bilevel& model, const Result& result) {
  const bilevel::Response response =
      result.x.empty() ? bilevel::Response{} : respond(model, result.x);
  const double gap = std::abs(response.objective - result.bound);
  report.extra_fields = {{"response", views::json(report.names, response.point)},
                         {"response_objective", views::json(response.objective)},
                         {"response_gap", views::json(gap)}};
  if (result.x.empty()) return;
  const std::string& assumption = report.conditions.assumption;
  report.tell("With the follower's true response to this x" + assumption + ":");
  report.show(response.point);
  if (std::isnan(gap))
    report.tell(
        "That pair breaks a constraint of the leader, so the optimum may be far from the bound.");
  else
    report.tell("That pair is feasible, with the objective " + text(response.objective, 8) +
                ", a gap of " + text(gap, 3) + " to the bound" + assumption + ".");
  if (report.announce_other_point(result, std::isnan(gap) ? result.x : response.point))
    report.show(result.best_x);
}

int solve_bilevel(Job& job) {
  const bilevel::Constants constants = constants_from(job.arguments);
  const bilevel::Bilevel model = bilevel_from(job);
  Report& report = job.report;
  describe(report, model.region);
  report.conditions.rounding_at = [goal = model.leader](const Vector& x) {
    return goal.error_on(box_at(x));
  };
  const auto work = [&](const Options& options) {
    if (job.follows_paper()) return bilevel::solve(model, options, constants, job.driving());
    return speed::solve(model, options, job.settings, constants);
  };
  const Result result = job.solve(work, speed::bilevel_tie(job.options.epsilon));
  report.summarize(result);
  report.show(Report::point_of(result));
  show_response(report, model, result);
  return report.finish(result);
}

// ---- slr verify

void note_assumed_box(Job& job) {
  if (job.box.variables.empty()) return;
  job.report.note("the problem is checked" +
                  views::box_assumption(job.box.radius, job.box.variables));
}

int verify_model(Job& job, Index seed, const views::VerifyOutput& out) {
  const views::Programs programs = job.programs();
  const Model model = single_level_model_from(job, programs);
  const Problem problem = detail::plain_problem(model, job.remaining(), &job.box);
  note_assumed_box(job);
  return views::verify_problem(problem, job.remaining(), seed, out);
}

int verify_subject(Job& job, const views::VerifyOutput& out) {
  const views::Arguments& arguments = job.arguments;
  const Index seed = arguments.count("--seed", 1);
  if (arguments.has("--random")) {
    if (arguments.words.size() > 1) throw Error("--random needs a positive count, and no file");
    return views::verify_random(arguments.count("--random", 1), job.remaining(), seed, out);
  }
  if (arguments.subject() == "gas") {
    const gas::Network network = network_from(job);
    return views::verify_gas(network, job.remaining(), seed, out);
  }
  if (arguments.subject() == "bilevel") {
    const bilevel::Constants constants = constants_from(arguments);
    const bilevel::Bilevel model = bilevel_from(job);
    note_assumed_box(job);
    const Options options = job.remaining(speed::bilevel_tie(job.options.epsilon));
    return views::verify_bilevel(model, options, seed, out, constants);
  }
  return verify_model(job, seed, out);
}

int verify(Job& job) {
  views::Fields fields;
  const views::VerifyOutput out{.table = &job.report.out, .fields = &fields};
  int code = 0;
  try {
    code = verify_subject(job, out);
  } catch (const Stop& stop) {  // while the input was read
    code = views::verify_nothing(stop, job.options, out);
  }
  job.report.finish_with(fields);
  return code;
}

// ---- From the arguments to one of those

int run(const views::Arguments& arguments) {
  if (arguments.words.empty()) throw Error("no command given; see slr --help");
  const std::string& command = arguments.words[0];
  const std::map<std::string, int (*)(Job&)> commands{
      {"solve", solve_model}, {"gas", solve_gas}, {"bilevel", solve_bilevel}, {"verify", verify}};
  if (!commands.contains(command))
    throw Error("unknown command '" + command + "'" +
                views::detail::suggestion(command, {"solve", "gas", "bilevel", "verify"}));
  arguments.require_usable();
  Job job(arguments, views::detail::interrupted);
  try {
    return commands.at(command)(job);
  } catch (const Stop& stop) {  // while the input was read
    const Result result = job.stopped(stop);
    job.report.summarize(result);
    job.report.warn_of_older_page();
    return job.report.finish_without_files(result);
  } catch (const std::exception&) {
    job.report.warn_of_older_page();
    throw;
  }
}

int dispatch(const views::Arguments& arguments) {
  if (arguments.has("--help"))
    std::cout << views::usage;
  else if (arguments.has("--version"))
    std::cout << "slr " << version << " with GLPK " << glp_version() << '\n';
  else
    return run(arguments);
  return 0;
}

}  // namespace

int main(int count, char** words) {
  if (count == 1) {
    std::cerr << slr::views::usage;
    return 2;
  }
  slr::views::detail::handle_signals();
  try {
    slr::views::detail::occupy_closed_streams();
    if (count > 2 && std::string_view(words[2]) == "-AMPL") {
      answer_caller(words[1], {words + 3, words + count});
      return 0;
    }
    const int code = dispatch(slr::views::Arguments({words + 1, words + count}));
    slr::views::detail::require_output_written();
    return code;
  } catch (const std::exception& error) {
    std::cerr << "slr: " << message_of(error) << '\n';
  }
  return 2;
}
