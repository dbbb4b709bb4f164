// A distribution of the log variance on an even grid, summed over parameter draws.
#pragma once

#include <vector>

#include "../kernel/masses.h"
#include "../model/problem.h"
#include "../result.h"

namespace volgrid {

// The mean of v; and the mean and the 2.5%, 50% and 97.5% points of exp(v / 2).
struct VolatilitySummary {
  double logVariance = 0;
  double mean = 0;
  double lower = 0;
  double median = 0;
  double upper = 0;
};

constexpr std::array<double, 3> kBandProbabilities{0.025, 0.5, 0.975};

// Adds a column for each field, as "<name>.mean" and so on.
void addSummaries(Result& result, const std::string& name,
                  const std::vector<VolatilitySummary>& summaries);

// The summary of the parts' equal mixture.
VolatilitySummary summarise(const std::vector<const Masses*>& parts, const Grid& grid);

// One lattice that is fine and wide enough for all the problem's draws, unless it names a grid.
Setting onCommonGrid(const Problem& problem);

}  // namespace volgrid
