// The whole kernel at one width of vector.
#pragma once

#include "across.h"
#include "batch.h"
#include "joint_paths.h"
#include "moments.h"
#include "paths.h"
#include "smoother.h"

namespace volgrid {

template <int Bytes>
struct KernelOf {
  using Singles = typename VectorOf<float, Bytes>::Type;
  using Doubles = typename VectorOf<double, Bytes>::Type;

  static void run(const Problem& problem, const std::vector<Span>& spans, const Parameters* draws,
                  int count, const Work& work, Meter& meter, DrawResult* results) {
    // NOLINTNEXTLINE(bugprone-branch-clone): the two differ where vectors are narrower
    if (problem.byMoments && count > kLanes<Singles>) {
      runByMoments<Singles>(problem, spans, draws, work, results,
                            std::make_integer_sequence<int, vectorsByMoments(Bytes)>());
    } else if (problem.byMoments) {
      runByMoments<Singles>(problem, spans, draws, work, results, std::integer_sequence<int, 0>());
    } else if (problem.setting.resolution.singlePrecision) {
      runLanes<Singles>(problem, spans, draws, work, meter, results);
    } else {
      runLanes<Doubles>(problem, spans, draws, work, meter, results);
    }
  }

  static Smoother* startSmoother(const Problem& problem, const Parameters* draws, int count,
                                 const Work& work) {
    if (problem.setting.resolution.singlePrecision) {
      return new LaneSmoother<Singles>(problem, draws, count, work);
    }
    return new LaneSmoother<Doubles>(problem, draws, count, work);
  }

  static Recursion* startRecursion(const Setting& setting, const Parameters& draw, double y0) {
    return new Across<Doubles>(setting, draw, y0);
  }

  static std::vector<double> decode(const Problem& problem, const Work& work) {
    return viterbi<Doubles>(problem, work);
  }

  static Paths* startPaths(const PathRequest& request) { return new VectorPaths<Singles>(request); }

  static void score(const CopulaTarget& target, const Candidate* candidates, const Work& work,
                    double* densities) {
    scoreCandidates<Singles>(target, candidates, work, densities);
  }

  static JointPaths* startJointPaths(const JointRequest& request) {
    return new VectorJointPaths<Singles>(request);
  }

  static constexpr Kernel kAll{Bytes,  run,        startSmoother, startRecursion,
                               decode, startPaths, score,         startJointPaths};
};

}  // namespace volgrid
