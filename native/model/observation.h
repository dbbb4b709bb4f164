// y = mean + exp(h / 2) e, read in both directions.
#pragma once

#include "mean.h"

namespace volgrid {

template <class V>
inline V returnOf(V mean, V scale, V innovation) {
  return mean + scale * innovation;
}

// From the two parts that Mean gives, so that a state needs only one multiply-add.
template <class V>
inline V innovationOf(V residual, V inverseScale, V feedback) {
  return residual * inverseScale - feedback;
}

}  // namespace volgrid
