// From bytes to text, numbers and networks.
#include <sys/stat.h>

#include <fstream>
#include <thread>

#include "oracles/source.hpp"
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
}  // namespace

TEST_CASE("numbers are read as the compiler reads them") {
  CHECK(parse_number("0.1") == 0.1);
  CHECK(parse_number("+.5") == 0.5);
  CHECK(parse_number("-12.E-3") == -12.E-3);
  CHECK(parse_number("6746518849.1") == 6746518849.1);
  CHECK(parse_number("1.7976931348623157e+308") == 1.7976931348623157e+308);
  CHECK(parse_number("5e-324") == 5e-324);
  CHECK(parse_number("0e99999999999999999999") == 0.0);
  for (const char* bad : {"", ".", "-", "+-1", "1e", "1e+", "e5", " 1", "1 ", "1,5", "1.2.3",
                          "0x10", "inf", "nan", "1e309", "1e-400", "1e99999999999999999999"})
    CHECK_MESSAGE(!parse_number(bad), bad);
}

TEST_CASE("a read from a pipe waits for the writer, but obeys the limits") {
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
  std::thread writer([&] { std::ofstream(path) << "var x;"; });
  CHECK(Source::read(path).content == "var x;");
  writer.join();
}
