// A normal distribution on the integers, normalised over all of them.
//
// Normalising keeps the likelihood bounded when the SD falls below the spacing. Probability that
// lands beyond the ends of a grid is lost, so too narrow a grid shows as a lower likelihood.
#pragma once

#include "../simd/math.h"

namespace volgrid {

template <class V>
struct LatticeGaussian {
  // Further than any lattice, and small enough to round in single precision.
  static constexpr double kFarthest = 1 << 20;

  V curvature;  // weight = 2^(-curvature distance^2)
  V integral;   // of that curve
  V reach;      // of the band, in states

  template <class Sd>
  LatticeGaussian(double band, const Sd& sdInStates)
      : curvature(fromLanes<V>([&](int lane) {
          return std::min(kLog2E / (2 * sdInStates(lane) * sdInStates(lane)), 1e12);
        })),
        integral(fromLanes<V>([&](int lane) { return std::sqrt(2 * kPi) * sdInStates(lane); })),
        reach(fromLanes<V>(
            [&](int lane) { return std::clamp(band * sdInStates(lane), 1.0, kFarthest); })) {}

  struct Row {
    V centre, curvature, nearestSquared, inverseSum;

    V at(int position) const {
      const V distance = centre - static_cast<Real<V>>(position);
      return exp2Of(curvature * minimum(nearestSquared - distance * distance, V{})) * inverseSum;
    }
  };

  Row row(V centre) const {
    // Below this curvature the sum equals the integral to 1e-12; above it, 21 terms reach 1e-15.
    constexpr auto kSmooth = static_cast<Real<V>>(0.5);
    centre = limited(centre, kFarthest);
    const V nearest = centre - rounded(centre);
    const V nearestSquared = nearest * nearest;
    V sum = integral * exp2Of(minimum(curvature, broadcast<V>(kSmooth)) * nearestSquared);
    if (anyAbove(curvature, broadcast<V>(kSmooth))) {
      const Row unscaled{nearest, curvature, nearestSquared, broadcast<V>(1)};
      V terms{};
      for (int position = -10; position <= 10; ++position) terms += unscaled.at(position);
      sum = curvature > kSmooth ? terms : sum;
    }
    return {centre, curvature, nearestSquared, 1 / sum};
  }

  // The states within the band of any lane, when positions count from `origin`.
  Window span(V centre, int origin) const {
    centre = limited(centre, kFarthest);
    return {origin - static_cast<int>(std::floor(largestLane(reach - centre))),
            origin + static_cast<int>(std::floor(largestLane(reach + centre))) + 1};
  }
};

}  // namespace volgrid
