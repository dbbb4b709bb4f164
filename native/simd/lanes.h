// V is a vector of numbers, or a plain double, which counts as a vector of one lane.
#pragma once

#include "../targets/prelude.h"

// GCC stops inlining once a file has grown enough, and a call in a hot loop spills every register.
#define VOLGRID_INLINE __attribute__((always_inline)) inline

namespace volgrid {

template <class T, int Bytes>
struct VectorOf {
  typedef T Type __attribute__((vector_size(Bytes)));  // NOLINT(modernize-use-using): GCC needs it
};

template <class V>
struct Lanes {
  using Real = std::decay_t<decltype(std::declval<V>()[0])>;
  using Word = std::conditional_t<sizeof(Real) == 4, std::uint32_t, std::uint64_t>;
  using Bits = typename VectorOf<Word, sizeof(V)>::Type;
};

template <>
struct Lanes<double> {
  using Real = double;
  using Word = std::uint64_t;
  using Bits = Word;
};

template <class V>
using Real = typename Lanes<V>::Real;
template <class V>
using Bits = typename Lanes<V>::Bits;
template <class V>
using Integers = typename VectorOf<std::make_signed_t<typename Lanes<V>::Word>, sizeof(V)>::Type;
template <class V>
constexpr int kLanes = sizeof(V) / sizeof(Real<V>);
template <class V>
constexpr bool kSingle = sizeof(Real<V>) == 4;
template <class V>
constexpr int kMantissaBits = std::numeric_limits<Real<V>>::digits - 1;
template <class V>
constexpr int kExponentBias = std::numeric_limits<Real<V>>::max_exponent - 1;
// The least probability that can still be divided by and multiplied up without overflow.
template <class V>
constexpr Real<V> kTiny = static_cast<Real<V>>(kSingle<V> ? 1e-30 : 1e-290);

template <class To, class From>
VOLGRID_INLINE To bitCast(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

template <class V>
VOLGRID_INLINE V broadcast(double value) {
  return static_cast<Real<V>>(value) - V{};
}

template <class V>
VOLGRID_INLINE auto laneOf(V vector, [[maybe_unused]] int lane) {
  if constexpr (std::is_arithmetic_v<V>) {
    return vector;
  } else {
    return vector[lane];
  }
}

template <class V, class Value>
VOLGRID_INLINE V fromLanes(const Value& valueOf) {
  std::array<Real<V>, kLanes<V>> values{};
  for (int lane = 0; lane < kLanes<V>; ++lane) values[lane] = static_cast<Real<V>>(valueOf(lane));
  V vector;
  std::memcpy(&vector, values.data(), sizeof vector);
  return vector;
}

}  // namespace volgrid
