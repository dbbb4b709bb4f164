// The distribution of e at one draw: a family at its nu, with any skew.
#pragma once

#include <memory>
#include <mutex>

#include "../kernel/curve.h"
#include "../kernel/simulation.h"
#include "../model/skew.h"

namespace volgrid {

// The symmetric u at one nu. Its tables take far longer to fill than to use, so draws may share
// them.
class Symmetric {
 public:
  Symmetric(const Family& family, const Parameters& parameters);

  double density(double u) const { return std::exp2(densities_.at(std::abs(u))); }
  double cdf(double u) const { return 0.5 * std::erfc(-normalScore(u) / std::sqrt(2.0)); }
  double normalScore(double u) const { return std::copysign(normalScores_.at(std::abs(u)), u); }
  // E[sqrt(1 + u^2) - u; u > size], or zero if the draw has no skew.
  double tailExcess(double size) const { return excess_ ? excess_->at(size) : 0; }
  // u as a function of q.
  const ShockTable& shockTable() const;

 private:
  CurveTable<double> densities_;
  CurveTable<double> normalScores_;
  std::optional<TailExcess> excess_;
  mutable std::once_flag tabulated_;
  mutable ShockTable shocks_{};
};

class Innovation {
 public:
  // Any given tables must be for the same nu, and for a skew if this draw has one.
  Innovation(const Family& family, const Parameters& parameters,
             std::shared_ptr<const Symmetric> tables = nullptr);

  double density(double e) const;
  double cdf(double e) const { return tables_->cdf(symmetric(e).value); }
  // E[e; e > bound], which is also -E[e; e <= bound].
  double tailMoment(double bound) const;
  double variance() const;

  // The same distribution seen through u.
  Skew<double>::Symmetric symmetric(double e) const;
  const Symmetric& tables() const { return *tables_; }

 private:
  const Family& family_;
  double nu_;
  Skew<double> skew_;
  std::shared_ptr<const Symmetric> tables_;
};

}  // namespace volgrid
