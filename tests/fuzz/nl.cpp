// libFuzzer target: any bytes are a .nl file and, after the word "NAMES", its .col and .row file.
// They are read and briefly solved, or refused.
#include "oracles/nl.hpp"

#include "extras/speed/model.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace slr;
  const std::string both(bytes, size);
  const Index cut = std::min(both.find("NAMES"), size);
  const nl::File file{"fuzz.nl", both.substr(0, cut), both.substr(cut), both.substr(cut)};
  try {
    nl::header_of(file);
    speed::solve(nl::read_model(file),
                 {.time_limit = 0.05, .max_iterations = 4, .master = speed::tree_master()},
                 {.fast = size % 2 == 0});
  } catch (const Error&) {
  }
  return 0;
}
