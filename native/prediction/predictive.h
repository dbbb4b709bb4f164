// The exact distribution of the next return: a mixture over states, and over parameter draws.
#pragma once

#include "../risk/risk.h"
#include "innovation.h"

namespace volgrid {

struct Component {
  double weight;
  double mean;
  double scale;  // exp(v / 2)
  const Innovation* innovation;
};

// The weights sum to one.
struct Predictive {
  std::vector<Component> components;

  // Phi^-1(P(Y <= y)), from the nearer tail. It stops at about 37 either way.
  double pseudoResidual(double y) const;
  double quantile(double probability, std::optional<double> near = std::nullopt) const;
  // The mean in the tail of this probability that lies beyond `bound`. Infinite if there is none.
  double tailMean(double level, double bound, bool upper) const;
  // E[exp(Y / unit) - 1] in the lower tail, given its mean.
  double tailGrowth(double level, double bound, double tailMean, double unit) const;
  double cdf(double y) const;
  double density(double y) const;
  // A sample is a much smaller mixture that is close to this one, and saves most of the work.
  ReturnSummary summarise(const RiskPlan& plan, const Work& work,
                          const Predictive* sample = nullptr) const;
  double mean() const;
  double standardDeviation() const;
  double meanScale() const;
};

}  // namespace volgrid
