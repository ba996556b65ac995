// libFuzzer target: any bytes are a model file that is read and briefly solved, or refused.
#include "extras/speed/bilevel.hpp"
#include "oracles/basblib.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace slr;
  try {
    const Model model = read_model(Source("fuzz.mod", {bytes, size}));
    Options options{.time_limit = 0.05, .max_iterations = 4};
    if (size % 3 != 0) options.master = speed::tree_master();
    const speed::Settings settings{.fast = size % 3 == 1};
    if (model.source.content.find("inner_obj") != std::string::npos)
      speed::solve(bilevel::Reader(model).read(), options, settings);
    else
      assess(model, speed::solve(translate(model, options.limits()).problem, options, settings),
             0.01, 0.01);
  } catch (const Error&) {
  } catch (const Stop&) {
  }
  return 0;
}
