// One asset as a portfolio sees it: a filter that keeps only the mean and the variance of h. That
// is close to the grid's, and small enough to run on every simulated path.
#pragma once

#include <map>

#include "../kernel/kernel.h"
#include "../prediction/innovation.h"
#include "../result.h"

namespace volgrid {

class Margin {
 public:
  // What a standardised return says, when h is normal with a given variance.
  struct Reading {
    double density;
    double score;  // the normal variable of its rank
    double move;   // in the mean of the next h, besides its reversion
    double nextVariance;
  };

  Margin(const Family& family, const Parameters& draw) : draw_(draw), innovation_(family, draw) {}

  Reading read(double standardised, double variance) const;
  // `scores` are the normal scores at the edges of its rows. It stays valid while the margin does.
  const Response& responseAt(double variance, const std::vector<double>& scores);

 private:
  Response tabulate(double variance, const std::vector<double>& scores) const;

  Parameters draw_;
  Innovation innovation_;
  std::map<long, Response> responses_;
};

// Each day's score, log density and scale. The mean and the variance of h run to the day after.
Result rankReturns(const Problem& problem, const Work& work);

}  // namespace volgrid
