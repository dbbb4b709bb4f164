// What each instruction set's copy of the kernel offers. Nothing here depends on a vector's width.
#pragma once

#include <functional>

#include "../parallel.h"
#include "axis.h"
#include "joint.h"
#include "masses.h"

namespace volgrid {

// The moment filter runs this many vectors side by side.
constexpr int vectorsByMoments(int vectorBytes) { return vectorBytes < 64 ? 2 : 1; }

struct DrawResult {
  std::vector<double> logLikelihoods;  // one for each span
  Grid visited;                        // the states that held probability on any day
  double meanStates = 0;               // in the window, over the days
  Snapshot last;                       // after the last day
};

// Counts work in days of one draw on an ordinary series, across the threads of a job.
class Meter {
 public:
  explicit Meter(double allowance) : allowance_(allowance) {}

  // False once the allowance is spent.
  bool add(double work) {
    return static_cast<double>(total_ += static_cast<std::int64_t>(work)) <= allowance_;
  }
  double total() const { return static_cast<double>(total_); }

 private:
  double allowance_;
  std::atomic<std::int64_t> total_{0};
};

// The recursion at one draw, in double precision: observe() a return, then advance() a day.
class Recursion {
 public:
  // The day's density is total * 2^shift, in units of exp(centre / 2).
  struct Evidence {
    double total;
    double shift;
  };

  virtual ~Recursion() = default;
  // From the stationary distribution.
  virtual void start() = 0;
  virtual Evidence observe(double y, double meanShift, double logVarianceShift) = 0;
  virtual void advance() = 0;
  virtual void restore(const Snapshot& snapshot) = 0;

  virtual const Axis& axis() const = 0;
  virtual Window window() const = 0;
  virtual double lag() const = 0;
  // Both are indexed by state. The weights sum to the last total.
  virtual const double* predicted() const = 0;
  virtual const double* weights() const = 0;

  Snapshot save() const {
    return {lag(), window().begin, {predicted() + window().begin, predicted() + window().end}};
  }
};

// The distributions of v on a day, summed over some draws.
struct DayMasses {
  Masses filtered;
  Masses smoothed;
};

// A first pass keeps only where each block of days starts, and the blocks are then replayed from
// last to first. That costs one more forward pass and keeps a million days in little memory.
constexpr int kBlockDays = 256;

inline int blockCount(const Problem& problem) {
  return (static_cast<int>(problem.returns.size()) + kBlockDays - 1) / kBlockDays;
}

inline Window daysOfBlock(const Problem& problem, int block) {
  return {block * kBlockDays,
          std::min((block + 1) * kBlockDays, static_cast<int>(problem.returns.size()))};
}

class Smoother {
 public:
  virtual ~Smoother() = default;
  // Blocks must come last to first.
  virtual std::vector<DayMasses> smooth(int block) = 0;
};

// `draws` are as many as a vector has lanes. The caller owns what a function starts.
struct Kernel {
  int vectorBytes;
  void (*run)(const Problem& problem, const std::vector<Span>& spans, const Parameters* draws,
              int count, const Work& work, Meter& meter, DrawResult* results);
  // Only the first `count` draws are summed, and they must share a grid.
  Smoother* (*startSmoother)(const Problem& problem, const Parameters* draws, int count,
                             const Work& work);
  Recursion* (*startRecursion)(const Setting& setting, const Parameters& draw, double y0);
  // The most probable path of v at the first draw.
  std::vector<double> (*viterbi)(const Problem& problem, const Work& work);
  Paths* (*startPaths)(const PathRequest& request);
  // As many candidates as a vector has lanes in single precision.
  void (*scoreCandidates)(const CopulaTarget& target, const Candidate* candidates, const Work& work,
                          double* densities);
  JointPaths* (*startJointPaths)(const JointRequest& request);
};

}  // namespace volgrid
