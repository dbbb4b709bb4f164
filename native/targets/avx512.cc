#include "prelude.h"

#if defined(__x86_64__)

#if defined(__clang__)
#pragma clang attribute push( \
    __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw,avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512dq,avx512vl,avx512bw,avx2,fma")
#endif

#include "../simd/avx512.h"
// After the instructions that they use.
#include "../kernel/copy.h"
#include "peak.h"
template struct volgrid::KernelOf<64>;
template struct volgrid::PeakOf<64>;

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

namespace volgrid {
Target avx512Target() { return {KernelOf<64>::kAll, PeakOf<64>::run}; }
}  // namespace volgrid

#endif
