// The log variance through the sample: filtered, smoothed and most probable.
#pragma once

#include "../model/problem.h"
#include "../parallel.h"
#include "../result.h"

namespace volgrid {

// "filtered" and "smoothed": a summary for each day of the equal mixture over the draws.
Result smoothPaths(const Problem& problem, const Work& work);

// "logVariance": the Viterbi path at the first draw.
Result viterbiPath(const Problem& problem, const Work& work);

}  // namespace volgrid
