// The live filter behind checked requests and named results.
#pragma once

#include "../prediction/filter.h"
#include "request.h"

namespace volgrid {

class LiveFilter {
 public:
  explicit LiveFilter(const Request& request)
      : filter_(request.kernel(), request.setting(), request.draws().front(), request.y0()) {}

  // What the regressors add on the coming day.
  void expect(double mean, double logVariance);
  Result update(double y);
  void absorb(const Request& request);
  double quantile(double probability);
  Result risk(const Request& request);
  double tailMean(double level, bool upper);
  double volatility() { return filter_.predictive().meanScale(); }
  // Roughly: its tables, and what it keeps for each state.
  std::int64_t bytes() const {
    return 200'000 + std::int64_t{200} * filter_.recursion().axis().points;
  }
  Result save() const;
  void restore(const Request& state);

 private:
  Filter filter_;
};

}  // namespace volgrid
