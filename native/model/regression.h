// What the regressors add to a day's mean and to its log variance: v = h + sum of g w.
#pragma once

#include "../simd/buffer.h"
#include "draws.h"

namespace volgrid {

template <class V>
struct Shift {
  V mean;
  V logVariance;
};

template <class V>
class Regression {
 public:
  // As in Mean, returns are multiplied by `inverseUnit`.
  Regression(const std::vector<Regressor>& regressors, Draws<V> draws, double inverseUnit = 1)
      : regressors_(regressors), coefficients_(regressors.size()) {
    for (std::size_t k = 0; k < regressors.size(); ++k) {
      const double factor = regressors[k].inMean ? inverseUnit : 1;
      coefficients_[k] =
          draws.map([&](const Parameters& p) { return bounded<V>(p.coefficients[k] * factor); });
    }
  }

  // `valueOf` takes a regressor's index.
  template <class ValueOf>
  Shift<V> from(const ValueOf& valueOf) const {
    Shift<V> shift{V{}, V{}};
    for (std::size_t k = 0; k < regressors_.size(); ++k) {
      // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): there is one for each
      (regressors_[k].inMean ? shift.mean : shift.logVariance) += coefficients_[k] * valueOf(k);
    }
    return shift;
  }

  Shift<V> on(std::size_t day) const {
    return from([&](std::size_t k) { return static_cast<Real<V>>(regressors_[k].values[day]); });
  }

 private:
  const std::vector<Regressor>& regressors_;
  Buffer<V> coefficients_;
};

}  // namespace volgrid
