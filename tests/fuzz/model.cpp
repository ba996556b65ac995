// libFuzzer target: any bytes are a model file and, after an '@', its data file. They are read and
// briefly solved, or refused.
#include "extras/speed/bilevel.hpp"
#include "oracles/basblib.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace slr;
  const std::string_view both(bytes, size);
  const Index cut = std::min(both.find('@'), size);
  try {
    const Model model =
        read_model_with_data(Source("fuzz.mod", both.substr(0, cut)),
                             {Source("fuzz.dat", both.substr(std::min(cut + 1, size)))});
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
