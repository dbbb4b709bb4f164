// The paper's method, written plainly: a full transition matrix and an exact density for every
// state and day. It is the twin that tests hold the kernel against, and the benchmark's baseline.
#pragma once

#include "model/problem.h"
#include "parallel.h"
#include "result.h"

namespace volgrid {

Result denseLogLikelihoods(const Problem& problem, const Work& work);

}  // namespace volgrid
