// The log likelihood of any number of draws, on the widest vectors that the processor has.
#pragma once

#include "../result.h"
#include "kernel.h"

namespace volgrid {

// The draws in groups that each fill a vector. The last is filled up with repeats.
class Vectors {
 public:
  Vectors(const Problem& problem, const Kernel& kernel);

  int count() const { return static_cast<int>(draws_.size()) / lanes_; }
  int firstOf(int vector) const { return vector * lanes_; }
  // Without the repeats.
  int sizeOf(int vector) const { return std::min(lanes_, given_ - firstOf(vector)); }
  const Parameters* drawsOf(int vector) const { return &draws_[firstOf(vector)]; }

 private:
  int lanes_;
  int given_;
  std::vector<Parameters> draws_;
};

std::vector<DrawResult> runVectors(const Problem& problem, const Kernel& kernel, const Work& work);

// How to keep every lane and thread at work when the draws are few. Neither takes spans.
struct Division {
  bool oneByOne = false;    // each draw has its states in the lanes
  std::size_t overlap = 0;  // if not zero, the second half of the days starts this many days early
};

// "logLikelihood" for each draw and then each span, of the days from problem.firstScored;
// "visited", the first draw's grid; "meanStates" in a window; and the vectors' "work", which comes
// alone if it is over the allowance.
Result logLikelihoods(const Problem& problem, const Kernel& kernel, Division division,
                      const Work& work);

}  // namespace volgrid
