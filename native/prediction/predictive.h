// The exact distribution of the next return: a mixture over states, and over parameter draws.
#pragma once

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
  double quantile(double probability) const;
  // E[Y | Y <= quantile], minus infinity if there is no mean.
  double tailMean(double probability, double quantile) const;
  double mean() const;
  double standardDeviation() const;
  double meanScale() const;
};

}  // namespace volgrid
