#include "prelude.h"

#if defined(__x86_64__)

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

#include "batch.h"
template struct volgrid::KernelOf<32>;

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

namespace volgrid {
Kernel avx2Kernel() { return {32, KernelOf<32>::run, KernelOf<32>::multiplyAdd}; }
}  // namespace volgrid

#endif
