#pragma once

#include "calls.h"

namespace volgrid {

// "values": one of a family's functions at each |z|. Those named "fast" are the kernel's stand-ins.
Computation prepareCurve(const Request& request);

}  // namespace volgrid
