// Arithmetic on V: a vector with one parameter draw in each lane, or a plain double.
#pragma once

#include "prelude.h"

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
inline To bitCast(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

template <class V>
inline V broadcast(double value) {
  return static_cast<Real<V>>(value) - V{};
}

template <class V>
inline auto laneOf(V vector, [[maybe_unused]] int lane) {
  if constexpr (std::is_arithmetic_v<V>) {
    return vector;
  } else {
    return vector[lane];
  }
}

template <class V, class Value>
inline V fromLanes(const Value& valueOf) {
  std::array<Real<V>, kLanes<V>> values{};
  for (int lane = 0; lane < kLanes<V>; ++lane) values[lane] = static_cast<Real<V>>(valueOf(lane));
  V vector;
  std::memcpy(&vector, values.data(), sizeof vector);
  return vector;
}

template <class V>
inline V maximum(V a, V b) {
#if defined(__x86_64__)
  // GCC compiles the portable form to a comparison and a blend.
  if constexpr (kSingle<V> && sizeof(V) == 64) return _mm512_maskz_max_ps(0xFFFF, a, b);
  if constexpr (kSingle<V> && sizeof(V) == 32) return _mm256_max_ps(a, b);
#endif
  return a > b ? a : b;
}

template <class V>
inline V minimum(V a, V b) {
#if defined(__x86_64__)
  if constexpr (kSingle<V> && sizeof(V) == 64) return _mm512_maskz_min_ps(0xFFFF, a, b);
  if constexpr (kSingle<V> && sizeof(V) == 32) return _mm256_min_ps(a, b);
#endif
  return a < b ? a : b;
}

template <class V>
inline V limited(V x, double bound) {
  return minimum(maximum(x, broadcast<V>(-bound)), broadcast<V>(bound));
}

template <class V>
inline V magnitude(V x) {
  return bitCast<V>(bitCast<Bits<V>>(x) & ~bitCast<Bits<V>>(broadcast<V>(-0.0)));
}

template <class V>
inline V withSignOf(V positive, V sign) {
  const Bits<V> signBit = bitCast<Bits<V>>(sign) & bitCast<Bits<V>>(broadcast<V>(-0.0));
  return bitCast<V>(bitCast<Bits<V>>(positive) ^ signBit);
}

template <class V>
inline bool anyAbove(V a, V b) {
#if defined(__x86_64__)
  if constexpr (kSingle<V> && sizeof(V) == 64) return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ) != 0;
  if constexpr (!kSingle<V> && sizeof(V) == 64) return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ) != 0;
  if constexpr (sizeof(V) == 32) return _mm256_movemask_ps(bitCast<__m256>(a > b)) != 0;
#endif
  bool any = false;
  for (int lane = 0; lane < kLanes<V>; ++lane) any |= laneOf(a, lane) > laneOf(b, lane);
  return any;
}

template <class V>
inline double largestLane(V x) {
  Real<V> largest = laneOf(x, 0);
  for (int lane = 1; lane < kLanes<V>; ++lane) largest = std::max(largest, laneOf(x, lane));
  return largest;
}

// Adding this pushes the fraction out of the mantissa.
template <class V>
constexpr Real<V> kRounder = static_cast<Real<V>>(3ULL << (kMantissaBits<V> - 1));

template <class V>
inline V rounded(V x) {
  return (x + kRounder<V>)-kRounder<V>;
}

// The Taylor series of 2^x from the given power on, to the last bit for |x| <= 1/2.
template <class V, int Power = 0>
inline V exp2Series(V x, double coefficient = 1) {
  if constexpr (Power == (kSingle<V> ? 6 : 12)) {
    return broadcast<V>(coefficient);
  } else {
    return exp2Series<V, Power + 1>(x, coefficient * kLn2 / (Power + 1)) * x +
           static_cast<Real<V>>(coefficient);
  }
}

// 2^x for finite x. It underflows to exactly zero.
template <class V>
inline V exp2Of(V x) {
#if defined(__x86_64__)
  if constexpr (kSingle<V> && sizeof(V) == 64) {
    // Not vreduceps: on Zen 5 it waits for its destination register, which serialises a loop.
    x = maximum(x, broadcast<V>(-2 * kExponentBias<V>));
    const V whole = rounded(x);
    return _mm512_maskz_scalef_ps(0xFFFF, exp2Series(x - whole), whole);
  }
#endif
  x = limited(x, kExponentBias<V>);
  const V shifted = x + kRounder<V>;
  const Bits<V> power = (bitCast<Bits<V>>(shifted) + kExponentBias<V>) << kMantissaBits<V>;
  return exp2Series(x - (shifted - kRounder<V>)) * bitCast<V>(power);
}

// std::vector takes the alignment of V from the baseline instruction set, which is too small.
template <class V>
class Buffer {
 public:
  explicit Buffer(std::size_t size = 0) { grow(size); }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { ::operator delete(data_, kAlignment); }

  // Keeps the contents; what is added is not initialised.
  void grow(std::size_t size) {
    if (size <= size_) return;
    size = std::max(size, 2 * size_);
    auto* const larger = static_cast<V*>(::operator new(size * sizeof(V), kAlignment));
    if (size_ > 0) std::memcpy(larger, data_, size_ * sizeof(V));
    ::operator delete(data_, kAlignment);
    data_ = larger;
    size_ = size;
  }

  V* data() const { return data_; }
  V& operator[](std::ptrdiff_t index) const { return data_[index]; }

 private:
  static constexpr std::align_val_t kAlignment{64};
  V* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace volgrid
