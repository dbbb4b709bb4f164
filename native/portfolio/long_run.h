// The long-run correlations of scores that have gaps.
#pragma once

#include <vector>

#include "../parallel.h"
#include "../result.h"

namespace volgrid {

// Gives CopulaTarget's two columns. `scores` has a value or NaN for each asset, day after day.
Result longRunCorrelations(const std::vector<double>& scores, std::size_t assets, const Work& work);

}  // namespace volgrid
