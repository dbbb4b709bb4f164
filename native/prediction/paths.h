// The log variance through the sample: filtered, smoothed and most probable.
#pragma once

#include "../model.h"
#include "../parallel.h"

namespace volgrid {

// "filtered" and "smoothed": a summary for each day of the equal mixture over the draws.
Columns smoothPaths(const Problem& problem, const Work& work);

// "logVariance": the Viterbi path at the first draw.
Columns viterbiPath(const Problem& problem, const Work& work);

}  // namespace volgrid
