// One series from the model itself, in double precision, with GSL's generators.
#pragma once

#include <cstdint>

#include "../distributions/families.h"
#include "../model/memory.h"
#include "../model/problem.h"
#include "../result.h"

namespace volgrid {

// "returns", "logVariance" and any "ranges".
Result simulateSeries(const Family& family, const Parameters& p,
                      const std::vector<Regressor>& regressors, const Memory& memory, int length,
                      double y0, std::uint32_t seed);

}  // namespace volgrid
