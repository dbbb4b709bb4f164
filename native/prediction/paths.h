// The log variance through the sample: filtered, smoothed and most probable.
#pragma once

#include "../kernel/kernel.h"
#include "../result.h"

namespace volgrid {

// "filtered" and "smoothed": a summary for each day of the equal mixture over the draws.
Result smoothPaths(Problem problem, const Kernel& kernel, const Work& work);

// "logVariance": the Viterbi path at the first draw.
Result viterbiPath(const Problem& problem, const Kernel& kernel, const Work& work);

}  // namespace volgrid
