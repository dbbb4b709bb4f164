// The operations that an instruction set may do better, written for any processor.
// Each set's own header specialises Instructions, and must be included before anything uses it.
#pragma once

#include "lanes.h"

namespace volgrid {

// Adding this pushes the fraction out of the mantissa.
template <class V>
constexpr Real<V> kRounder = static_cast<Real<V>>(3ULL << (kMantissaBits<V> - 1));

template <class V>
VOLGRID_INLINE V rounded(V x) {
  return (x + kRounder<V>)-kRounder<V>;
}

// The Taylor series of 2^x from the given power on, to the last bit for |x| <= 1/2.
template <class V, int Power = 0>
VOLGRID_INLINE V exp2Series(V x, double coefficient = 1) {
  if constexpr (Power == (kSingle<V> ? 6 : 12)) {
    return broadcast<V>(coefficient);
  } else {
    return exp2Series<V, Power + 1>(x, coefficient * kLn2 / (Power + 1)) * x +
           static_cast<Real<V>>(coefficient);
  }
}

// One step of Newton's method, which doubles the right digits of a guess at 1 / sqrt(x).
template <class V>
VOLGRID_INLINE V refinedInverseSqrt(V x, V guess) {
  constexpr auto kHalf = static_cast<Real<V>>(0.5);
  return guess + (kHalf * guess) * (1 - (x * guess) * guess);
}

template <class V>
struct Quartet {
  V first, second, third, fourth;
};

template <class V>
struct Instructions;

template <class V>
struct Portable {
  using Word = typename Lanes<V>::Word;

  VOLGRID_INLINE static V maximum(V a, V b) { return a > b ? a : b; }
  VOLGRID_INLINE static V minimum(V a, V b) { return a < b ? a : b; }

  VOLGRID_INLINE static bool anyAbove(V a, V b) {
    bool any = false;
    for (int lane = 0; lane < kLanes<V>; ++lane) any |= laneOf(a, lane) > laneOf(b, lane);
    return any;
  }

  VOLGRID_INLINE static V exp2(V x) {
    const V limit = broadcast<V>(kExponentBias<V>);
    x = Instructions<V>::minimum(Instructions<V>::maximum(x, -limit), limit);
    const V shifted = x + kRounder<V>;
    const Bits<V> power = (bitCast<Bits<V>>(shifted) + kExponentBias<V>) << kMantissaBits<V>;
    return exp2Series(x - (shifted - kRounder<V>)) * bitCast<V>(power);
  }

  VOLGRID_INLINE static V reciprocal(V x) { return 1 / x; }

  VOLGRID_INLINE static V inverseSqrt(V x) {
    return 1 / fromLanes<V>([&](int lane) { return std::sqrt(laneOf(x, lane)); });
  }

  // For each lane, the four numbers at table + rows[lane] + 4 lane.
  static Quartet<V> loadQuartets(const Real<V>* table, const Word* rows) {
    return loadEach(table, rows, std::make_index_sequence<kLanes<V>>());
  }

 private:
  template <std::size_t... Lane>
  static Quartet<V> loadEach(const Real<V>* table, const Word* rows,
                             std::index_sequence<Lane...> /*lanes*/) {
    return {V{table[rows[Lane] + 4 * Lane]...}, V{table[rows[Lane] + 4 * Lane + 1]...},
            V{table[rows[Lane] + 4 * Lane + 2]...}, V{table[rows[Lane] + 4 * Lane + 3]...}};
  }
};

template <class V>
struct Instructions : Portable<V> {};

// Quartets by one load each and a transpose, which is far cheaper than four gathers. `Set` has
// everyFourth(), which puts those of lanes first, first + 4, ... side by side, and x86's shuffle.
template <class V, class Set>
VOLGRID_INLINE Quartet<V> transposedQuartets(const float* table, const std::uint32_t* rows) {
  constexpr int kLowHalves = 0x44;
  constexpr int kHighHalves = 0xEE;
  constexpr int kEvens = 0x88;
  constexpr int kOdds = 0xDD;
  const V a = Set::everyFourth(table, rows, 0);
  const V b = Set::everyFourth(table, rows, 1);
  const V c = Set::everyFourth(table, rows, 2);
  const V d = Set::everyFourth(table, rows, 3);
  const V lowAb = Set::template shuffle<kLowHalves>(a, b);
  const V highAb = Set::template shuffle<kHighHalves>(a, b);
  const V lowCd = Set::template shuffle<kLowHalves>(c, d);
  const V highCd = Set::template shuffle<kHighHalves>(c, d);
  return {Set::template shuffle<kEvens>(lowAb, lowCd), Set::template shuffle<kOdds>(lowAb, lowCd),
          Set::template shuffle<kEvens>(highAb, highCd),
          Set::template shuffle<kOdds>(highAb, highCd)};
}

// The same for doubles. `Set` has everyOther(), which puts the pairs of numbers of lanes first,
// first + 2, ... side by side, and x86's two unpacks.
template <class V, class Set>
VOLGRID_INLINE Quartet<V> unpackedQuartets(const double* table, const std::uint64_t* rows) {
  const V a = Set::everyOther(table, rows, 0);
  const V b = Set::everyOther(table, rows, 1);
  const V c = Set::everyOther(table + 2, rows, 0);
  const V d = Set::everyOther(table + 2, rows, 1);
  return {Set::lows(a, b), Set::highs(a, b), Set::lows(c, d), Set::highs(c, d)};
}

}  // namespace volgrid
