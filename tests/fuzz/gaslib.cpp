// libFuzzer target: any bytes are a network and a scenario, parted by '@', or are refused.
#include "oracles/gaslib.hpp"

#include "extras/speed/gas.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace slr;
  const std::string_view both(bytes, size);
  const Index cut = std::min(both.find('@'), size);
  try {
    const gas::GasLibReader reader(Source("fuzz.net", both.substr(0, cut)),
                                   Source("fuzz.scn", both.substr(cut)));
    speed::solve(reader.network,
                 {.time_limit = 0.05, .max_iterations = 2, .master = speed::tree_master()},
                 {.fast = size % 2 == 0});
  } catch (const Error&) {
  }
  return 0;
}
