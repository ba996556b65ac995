// Inexact evaluations. Model files need them without --fast too, so they are among the oracles.
#pragma once

#include "../../oracles/inexact.hpp"

namespace slr::speed {
using slr::allow_error;  // Kept for released programs.
}  // namespace slr::speed
