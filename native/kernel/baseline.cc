// 128-bit vectors: SSE2 on x86-64, NEON on ARM.
#include "batch.h"

namespace volgrid {
Kernel baselineKernel() { return {16, KernelOf<16>::run, KernelOf<16>::multiplyAdd}; }
}  // namespace volgrid
