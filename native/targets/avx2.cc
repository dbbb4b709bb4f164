#include "prelude.h"

#if defined(__x86_64__)

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

#include "../simd/avx2.h"
// After the instructions that they use.
#include "../kernel/copy.h"
#include "peak.h"
template struct volgrid::KernelOf<32>;
template struct volgrid::PeakOf<32>;

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

namespace volgrid {
Target avx2Target() { return {KernelOf<32>::kAll, PeakOf<32>::run}; }
}  // namespace volgrid

#endif
