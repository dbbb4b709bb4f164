// The recursion at one set of parameters, one return at a time.
#pragma once

#include <memory>

#include "../kernel/kernel.h"
#include "../model/mean.h"
#include "../model/regression.h"
#include "predictive.h"

namespace volgrid {

bool holdsProbability(const Snapshot& snapshot, const Resolution& resolution);

class Filter {
 public:
  struct Step {
    double logDensity;
    double pseudoResidual;
    double logVariance;  // filtered mean of v
    double volatility;   // filtered mean of exp(v / 2)
    bool extreme;        // the return needed states beyond those that are kept
  };

  Filter(const Kernel& kernel, const Setting& setting, const Parameters& parameters, double y0);

  // What the regressors add on the coming day. It holds until it is set again.
  void expect(const Shift<double>& shift);
  Step update(double y);
  // update() without the report.
  void absorb(double y);
  const Predictive& predictive();

  const Innovation& innovation() const { return innovation_; }
  const Recursion& recursion() const { return *recursion_; }
  void restore(const Snapshot& snapshot);

 private:
  double scaleOf(int state);
  Recursion::Evidence observe(double y);
  // False if no probability was left, and the filter had to start afresh.
  bool advance();

  Parameters parameters_;
  Mean<double> mean_;
  Innovation innovation_;
  std::unique_ptr<Recursion> recursion_;
  Resolution resolution_;
  double trustedProbability_;
  Shift<double> shift_{0, 0};
  double scaleFactor_ = 1;
  std::vector<double> scales_;
  Predictive predictive_;
};

}  // namespace volgrid
