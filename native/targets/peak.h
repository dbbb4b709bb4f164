// The most arithmetic that a core can do at a vector width.
#pragma once

#include "../simd/math.h"

namespace volgrid {

template <int Bytes>
struct PeakOf {
  using V = typename VectorOf<float, Bytes>::Type;
  // Enough to hide the latency of every multiplier, and few enough to stay in registers.
  static constexpr std::size_t kChains = 12;

  static double run(int rounds) { return runChains(rounds, std::make_index_sequence<kChains>()); }

  template <std::size_t... Chain>
  static double runChains(int rounds, std::index_sequence<Chain...> /*chains*/) {
    // NOLINTNEXTLINE(modernize-avoid-c-arrays): std::array would lose the alignment
    V sums[] = {broadcast<V>(Chain + 2)...};
    for (int round = 0; round < rounds; ++round) ((sums[Chain] = sums[Chain] * 0.75F + 0.1F), ...);
    const double operations = 2.0 * rounds * kChains * kLanes<V>;
    // The answer depends on the sums, so they cannot be optimised away.
    return largestLane((sums[Chain] + ...)) > 0 ? operations : 0;
  }
};

}  // namespace volgrid
