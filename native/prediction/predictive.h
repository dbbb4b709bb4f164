// The exact distribution of the next return: a mixture over states, and over parameter draws.
#pragma once

#include "../kernel/curve.h"

namespace volgrid {

// One family at one nu.
class Innovation {
 public:
  Innovation(const Family& family, const Parameters& parameters)
      : family_(family),
        nu_(parameters.nu),
        densities_(family, Curve::kLog2Density, &parameters),
        normalScores_(family, Curve::kNormalScore, &parameters) {}

  double density(double z) const { return std::exp2(densities_.at(std::abs(z))); }
  double normalScore(double z) const { return std::copysign(normalScores_.at(std::abs(z)), z); }
  double cdf(double z) const { return 0.5 * std::erfc(-normalScore(z) / std::sqrt(2.0)); }
  double tailMoment(double z) const { return family_.tailMoment(std::abs(z), nu_); }
  double variance() const { return family_.variance(nu_); }
  double draw(const gsl_rng* random) const;

 private:
  const Family& family_;
  double nu_;
  CurveTable<double> densities_;
  CurveTable<double> normalScores_;
};

struct Component {
  double weight;
  double mean;
  double scale;  // exp(h / 2)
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
