// What is asked of a return's distribution, and what comes back.
#pragma once

#include <string>
#include <vector>

#include "../result.h"

namespace volgrid {

struct RiskPlan {
  std::vector<double> probabilities;  // of the quantiles that are wanted for their own sake
  std::vector<double> levels;         // tail probabilities
  bool upperTail = false;
  // If returns are logarithms times this, such as 100, the lower tail's mean growth is wanted too.
  double logUnit = 0;

  double probabilityOf(double level) const { return upperTail ? 1 - level : level; }
};

struct ReturnSummary {
  double mean;
  double standardDeviation;
  std::vector<double> quantiles;
  // For each level: where its tail begins, the mean in it, and that of exp(return / logUnit) - 1.
  std::vector<double> bounds;
  std::vector<double> tailMeans;
  std::vector<double> tailGrowths;
};

// Adds to a column for each field, as "<name>.mean" and so on.
void append(Result& result, const std::string& name, const ReturnSummary& summary);

}  // namespace volgrid
