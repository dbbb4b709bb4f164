// The distribution of e at one draw: a family at its nu, with any skew.
#pragma once

#include "../kernel/curve.h"
#include "../kernel/simulation.h"
#include "../model/skew.h"

namespace volgrid {

class Innovation {
 public:
  Innovation(const Family& family, const Parameters& parameters);

  double density(double e) const;
  double cdf(double e) const { return symmetricCdf(symmetric(e).value); }
  // E[e; e > bound], which is also -E[e; e <= bound].
  double tailMoment(double bound) const;
  double variance() const;
  // u as a function of q.
  ShockTable shockTable() const;

  // The same distribution seen through u.
  Skew<double>::Symmetric symmetric(double e) const;
  double symmetricCdf(double u) const { return 0.5 * std::erfc(-normalScore(u) / std::sqrt(2.0)); }
  double normalScore(double u) const { return std::copysign(normalScores_.at(std::abs(u)), u); }

 private:
  double symmetricDensity(double u) const { return std::exp2(densities_.at(std::abs(u))); }

  const Family& family_;
  double nu_;
  Skew<double> skew_;
  CurveTable<double> densities_;
  CurveTable<double> normalScores_;
  std::optional<TailExcess> excess_;
};

}  // namespace volgrid
