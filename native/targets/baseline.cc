// 128-bit vectors: SSE2 on x86-64, NEON on ARM, or WebAssembly's.
#if defined(__x86_64__)
#include "../simd/sse2.h"
#elif defined(__wasm__)
#include "../simd/wasm128.h"
#endif

#include "../kernel/copy.h"
#include "peak.h"

namespace volgrid {
Target baselineTarget() { return {KernelOf<16>::kAll, PeakOf<16>::run}; }
}  // namespace volgrid
