// From bytes to text, numbers and networks.
#include <sys/stat.h>

#include <fstream>
#include <thread>

#include "oracles/ampl.hpp"
#include "oracles/first_reader.hpp"
#include "oracles/gaslib.hpp"
#include "support.hpp"

namespace {
std::string why_reading_stops(const std::string& path, const Limits& limits) {
  try {
    Source::read(path, limits);
  } catch (const Stop& stop) {
    return stop.reason;
  }
  return "it does not stop";
}

// The ring network and its scenario, with one piece of their text replaced.
gas::GasLibReader ring_with(const std::string& from, const std::string& to) {
  const auto file = [&](const std::string& name) {
    return Source(name, replaced(read_file("tests/data/" + name), from, to));
  };
  return {file("ring.net"), file("ring.scn")};
}
gas::GasLibReader ring_with_node(const std::string& node) {
  return ring_with("</scenario>", node + "</scenario>");
}
}  // namespace

TEST_CASE("numbers are read as the compiler reads them") {
  CHECK(parse_number("0.1") == 0.1);
  CHECK(parse_number("+.5") == 0.5);
  CHECK(parse_number("-12.E-3") == -12.E-3);
  CHECK(parse_number("6746518849.1") == 6746518849.1);
  CHECK(parse_number("1.7976931348623157e+308") == 1.7976931348623157e+308);
  CHECK(parse_number("5e-324") == 5e-324);
  CHECK(parse_number("0e99999999999999999999") == 0.0);
}

TEST_CASE("text that is not one finite number is no number") {
  for (const char* bad : {"", ".", "-", "+-1", "1e", "1e+", "e5", " 1", "1 ", "1,5", "1.2.3",
                          "0x10", "inf", "nan", "1e309", "1e-400", "1e99999999999999999999"})
    CHECK_MESSAGE(!parse_number(bad), bad);
}

TEST_CASE("a read from a silent pipe obeys the limits") {
  const Scratch scratch;
  const std::string path = scratch.path + "/pipe";
  REQUIRE(mkfifo(path.c_str(), 0600) == 0);
  const std::atomic<bool> interrupted = true;
  CHECK(why_reading_stops(path, {.interrupt = &interrupted}) == "interrupted");
  CHECK(why_reading_stops(path, {.time_limit = 0.05}) == "reached the time limit");
  {
    std::fstream stalled(path, std::ios::in | std::ios::out);
    stalled << "var" << std::flush;
    CHECK(why_reading_stops(path, {.time_limit = 0.05}) == "reached the time limit");
  }
}

TEST_CASE("a read from a pipe waits for the writer") {
  const Scratch scratch;
  const std::string path = scratch.path + "/pipe";
  REQUIRE(mkfifo(path.c_str(), 0600) == 0);
  std::thread writer([&] { std::ofstream(path) << "var x;"; });
  CHECK(Source::read(path).content == "var x;");
  writer.join();
}

TEST_CASE("parsing and computing a long file obey the limits with which it was read") {
  const Scratch scratch;
  const std::atomic<bool> interrupted = true;
  const auto file = [&](const std::string& content) {
    return Source::read(scratch.file("long", content), {.interrupt = &interrupted});
  };
  const std::string many(5000, '.');
  CHECK_THROWS_AS(read_model(file("var x;" + replaced(many, ".", ";"))), Stop);
  CHECK_THROWS_AS(read_model(file("var x; minimize f: sum{i in 1..5000} x;")), Stop);
  CHECK_THROWS_AS(xml::Reader(file("<a>" + replaced(many, ".", "<b/>") + "</a>")).document(), Stop);
}

TEST_CASE("a released program can run the commands itself, and ask which objective they chose") {
  const Source source("m.mod", "var x; minimize a: x; minimize b{1..2}: x; objective b[2];");
  const BlackBoxes none;
  ampl::Script script;
  ampl::ScriptReader(source, ampl::ScriptReader::File::model, script, none)
      .read(ampl::ScriptReader::LateData::skipped);
  ampl::Evaluator evaluator;
  const ampl::Entity& b = *script.symbols.find("b");
  CHECK(evaluator.has_entry(b, {2.0}));
  CHECK_FALSE(evaluator.has_entry(b, {3.0}));

  for (ampl::Commands commands :
       {ampl::Commands(evaluator), ampl::Commands(evaluator, script.symbols)}) {
    CHECK(commands.objective == nullptr);
    commands.run(script.commands);
    CHECK(commands.objective == &b);
    CHECK((commands.objective_key == ampl::Tuple{2.0}));
  }
}

// The suites are compiled as one file, so only the preprocessor can tell what one header brings in.
TEST_CASE("a header brings in the headers that it brought in when it was released") {
  const auto brings_in = [](const std::string& header, const std::string& other) {
    return has(shell("${CXX:-c++} -std=c++20 -x c++ -MM -MG " + header).out, other);
  };
  CHECK(brings_in("extras/speed/model.hpp", "oracles/random_problem.hpp"));
  CHECK(brings_in("extras/speed/multistart.hpp", "oracles/random_problem.hpp"));
  CHECK(brings_in("extras/speed/multistart.hpp", "oracles/ampl.hpp"));
  CHECK(brings_in("extras/speed/one_cover.hpp", "oracles/ampl.hpp"));
  CHECK(brings_in("extras/views/programs.hpp", "oracles/model.hpp"));
  CHECK(brings_in("extras/views/report.hpp", "oracles/model.hpp"));
}

TEST_CASE("a unit may be missing where only one is possible") {
  const double flow = 360'000 * 0.8 / 3600;
  CHECK_NEAR(ring_with("unit=\"kg_per_m_cube\"", "").network.nodes[0].supply.lower, flow, 1e-9);
  CHECK(error_of([] { ring_with("unit=\"kg_per_kmol\"", ""); }) == "no error");
  CHECK_ERROR(ring_with("unit=\"km\"", ""), "ring.net:27:7: <length> has no attribute unit");
  CHECK_ERROR(ring_with("kg_per_kmol", "g"), "unknown unit 'g'");
}

TEST_CASE("a scenario's temperatures are ignored, with the note") {
  for (const std::string name : {"temperature", "temperatureMin", "soilTemperature"}) {
    const std::string element = "<" + name + " value=\"5\"/>";
    CHECK(has(ring_with_node(element).notes.at(0), name));
    CHECK(has(ring_with("</node>", element + "</node>").notes.at(0), name));
  }
  CHECK_ERROR(ring_with_node("<weather/>"), "unknown element <weather>");
}

TEST_CASE("a scenario may bound an inner node's pressure, and nothing else of it") {
  const std::string pressure = R"(<pressure bound="lower" value="41" unit="bar"/></node>)";
  const std::string flow = R"(<flow bound="both" value="9" unit="m_cube_per_s"/></node>)";
  const std::string inner = R"(<node type="innode" id="a">)";
  CHECK(ring_with_node(inner + pressure).network.nodes[1].pressure.lower == 41);
  CHECK(ring_with_node(replaced(inner, "innode", "inner") + pressure)
            .network.nodes[1]
            .pressure.lower == 41);
  CHECK_ERROR(ring_with_node(R"(<node type="exti" id="a">)" + flow), "unknown type 'exti'");
  CHECK_ERROR(ring_with_node(inner + flow), "a is an inner node, and takes no flow");
}

TEST_CASE("a bound in an <innode> replaces the network's, and one in a <node> narrows it") {
  const auto pressure = [](const std::string& side, const std::string& value) {
    return "<pressure bound=\"" + side + "\" value=\"" + value + R"(" unit="bar"/>)";
  };
  const auto at_a = [](const std::string& bounds) {  // the network allows [30, 80] there
    return ring_with_node("<innode id=\"a\">" + bounds + "</innode>").network.nodes[1].pressure;
  };
  CHECK(at_a(pressure("lower", "20")) == Interval{20, 80});
  CHECK(at_a(pressure("upper", "90")) == Interval{30, 90});
  CHECK(at_a(pressure("lower", "85") + pressure("upper", "90")) == Interval{85, 90});
  CHECK(at_a("") == Interval{30, 80});
  CHECK_ERROR(at_a(pressure("lower", "-1")), "the pressure at a must stay between 0 and");
  CHECK_ERROR(at_a(pressure("upper", "1e4")), "ring.scn:");

  const gas::Network plain = ring_with_node("").network;
  const gas::Network wide = ring_with("</node>", pressure("upper", "200") + "</node>").network;
  CHECK(wide.nodes[0].pressure == plain.nodes[0].pressure);
}

TEST_CASE("what a scenario says of a node's gas and contract is ignored, with the note") {
  for (const std::string name :
       {"pseudocriticalPressure", "coefficient-A-heatCapacity", "coefficient-B-heatCapacity",
        "coefficient-C-heatCapacity", "activeContract"})
    CHECK(has(ring_with("</node>", "<" + name + " value=\"5\"/></node>").notes.at(0), name));
}

TEST_CASE("an imbalance of rounding is mended without a note") {
  const gas::GasLibReader rounded = ring_with("\"360\"", "\"360.00001\"");
  CHECK(rounded.notes.size() == 1);
  CHECK_NEAR(rounded.network.nodes[0].supply.lower, 80, 1e-12);
  CHECK(has(ring_with("\"360\"", "\"360.01\"").notes.at(0), "out of balance"));
}

TEST_CASE("XML entities are read whole or refused") {
  CHECK(ring_with("R&amp;D", "R&#x26;&#68;").network.nodes.back().name == "R&D");
  CHECK_ERROR(ring_with("R&amp;D", "R&#38x;D"), "unknown entity &#38x");
  CHECK_ERROR(ring_with("R&amp;D", "R&amp"), "unknown entity &amp");
}

TEST_CASE("the first release's functions still cut a data section into tables") {
  const Source file("m.mod",
                    "param n; data; param n := -3; set S := a 'b c';\n"
                    "param: T: p q := 1 2.5 . 2 4 5; param m default 0: x y := r 1 2;");
  const ampl::Data data = ampl::read_data(file);
  ampl::Tokens in(file);
  CHECK(ampl::entries_of(data.at("n"), 0, in).at("").text == "-3");
  CHECK(data.at("S").cells->at(1).text == "b c");
  CHECK(data.at("T").cells->size() == 2);
  CHECK(ampl::entries_of(data.at("p"), 1, in).at("1").text == "2.5");
  CHECK(ampl::entries_of(data.at("q"), 1, in).size() == 1);  // the dot gives none
  CHECK(ampl::entries_of(data.at("m"), 2, in).at("r,y").text == "2");
  CHECK(data.at("m").fallback.value_or(ampl::Datum{}).text == "0");

  CHECK_ERROR(ampl::entries_of(data.at("m"), 1, in), "m.mod:2:39: the data for m does not fit");
  CHECK_ERROR(ampl::read_data(Source("m.mod", "data; param p := 1,5;")),
              "m.mod:1:19: expected a value");
  CHECK_ERROR(in.foresee(ampl::max_tokens + 1), "passes the limit");
}
