// The risk of one book of positions, and what makes it.
#pragma once

#include "kept.h"

namespace volgrid {

// For each step and level: VaR, ES and their standard errors. Under "contributions" and "alone",
// VaR and ES run through the assets that are held, within that. "sizes" has the SD of each
// asset's first shock.
Result bookRisk(const MarketPlan& plan, const std::vector<double>& positions,
                const std::vector<double>& levels, const Keeping& keeping, const Work& work);

}  // namespace volgrid
