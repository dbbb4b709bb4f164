// A family's log density or normal score, read from cubic pieces with a different nu in each lane.
#pragma once

#include "../simd/buffer.h"
#include "../simd/math.h"

namespace volgrid {

template <class V>
class CurveTable {
 public:
  // The normal family needs no table, and an unwanted curve gets none.
  CurveTable(const Family& family, Curve curve, const Parameters* draws, bool wanted = true)
      : family_(family), curve_(curve) {
    if (!wanted || !family.hasNu) return;
    cubics_.grow(std::size_t{4} * kPieces);
    core_.grow(kCoreTerms);
    hasCore_ = true;
    for (int lane = 0; lane < kLanes<V>; ++lane) {
      nu_[lane] = draws[lane].nu;
      hasCusp_ |= nu_[lane] < family.cuspBelow;
      const Blend blend = blendFor(family, curve, nu_[lane]);
      fill(lane, blend);
      if (hasCore_) fillCore(lane, blend.core(curve));
    }
  }

  bool hasCusp() const { return hasCusp_; }
  bool hasCore() const { return hasCore_; }

  // Calls take(state, z, polynomial) for each state. Right only while |z| <= kCoreLimit.
  template <class Standardised, class Take>
  __attribute__((always_inline)) void forEachInCore(Window states, const Standardised& zOf,
                                                    const Take& take) const {
    V c[kCoreTerms];  // NOLINT(modernize-avoid-c-arrays): a local copy can stay in registers
    for (int k = 0; k < kCoreTerms; ++k) c[k] = core_[k];
    for (int state = states.begin; state < states.end; ++state) {
      const V z = zOf(state);
      const V u = z * z * static_cast<Real<V>>(2 / (kCoreLimit * kCoreLimit)) - 1;
      // Even and odd powers apart, for two short chains in place of one long one.
      const V squared = u * u;
      V even = c[kCoreTerms - 2];
      V odd = c[kCoreTerms - 1];
      for (int k = kCoreTerms - 4; k >= 0; k -= 2) {
        even = even * squared + c[k];
        odd = odd * squared + c[k + 1];
      }
      take(state, z, even + odd * u);
    }
  }

  // Where each lane's z falls: the row of its piece, and the distance along it.
  struct Place {
    V along;
    std::array<typename Lanes<V>::Word, kLanes<V>> rows;
  };

  // For z >= 0. Right only up to kLargestTabulated, and away from a cusp.
  static void locate(V z, Place& place) {
    using Word = typename Lanes<V>::Word;
    constexpr int kDropped = kMantissaBits<V> - kPieceBits;
    constexpr Word kFirstPiece = Word{kExponentBias<V> + kLowestOctave} << kPieceBits;
    const V x = minimum(z, broadcast<V>(kLargestTabulated)) + static_cast<Real<V>>(kPieceOffset);
    const Bits<V> leading = bitCast<Bits<V>>(x) >> kDropped;
    const Bits<V> rows = (leading - kFirstPiece) * Word{4} * Word{kLanes<V>};
    place.along = x - bitCast<V>(leading << kDropped);
    std::memcpy(place.rows.data(), &rows, sizeof rows);
  }

  __attribute__((always_inline)) V tabulated(const Place& place) const {
    const Quartet<V> c = Instructions<V>::loadQuartets(cell(0, 0), place.rows.data());
    return ((c.fourth * place.along + c.third) * place.along + c.second) * place.along + c.first;
  }

  // For any z >= 0.
  V at(V z) const {
    if (!family_.hasNu) return curve_ == Curve::kNormalScore ? z : normalLog2Density(z);
    Place place{};
    locate(z, place);
    const V value = tabulated(place);
    const double least = hasCusp_ ? kCuspWidth : 0;
    if (!anyAbove(z, broadcast<V>(kLargestTabulated)) && !anyAbove(broadcast<V>(least), z)) {
      return value;
    }
    return fromLanes<V>([&](int lane) -> double {
      const double size = laneOf(z, lane);
      if (size >= least && size <= kLargestTabulated) return laneOf(value, lane);
      return exactCurve(family_, curve_, size, nu_[lane]);
    });
  }

  static V normalLog2Density(V z) {
    return z * z * static_cast<Real<V>>(-kLog2E / 2) - static_cast<Real<V>>(kLogSqrt2Pi * kLog2E);
  }

 private:
  static constexpr double kCuspWidth = kPieceOffset;

  // The layout is [piece][lane][coefficient]: lanes are seldom far apart, so they share cache
  // lines.
  Real<V>* cell(std::size_t row, int lane) const {
    return reinterpret_cast<Real<V>*>(cubics_.data()) + row + std::ptrdiff_t{4} * lane;
  }

  void fill(int lane, const Blend& blend) {
    for (std::size_t piece = 0; piece < kPieces; ++piece) {
      std::array<double, 4> sum{};
      for (int node = 0; node < kBlendedNodes; ++node) {
        const double* const cubic = blend.nodes[node]->pieces[piece].data();
#pragma omp simd
        for (int k = 0; k < 4; ++k) sum[k] += blend.weights[node] * cubic[k];
      }
      Real<V>* const out = cell(piece * 4 * kLanes<V>, lane);
      for (int k = 0; k < 4; ++k) out[k] = static_cast<Real<V>>(sum[k]);
    }
  }

  void fillCore(int lane, const std::optional<Core>& core) {
    hasCore_ = core.has_value();
    for (int k = 0; core && k < kCoreTerms; ++k) {
      reinterpret_cast<Real<V>*>(&core_[k])[lane] = static_cast<Real<V>>((*core)[k]);
    }
  }

  const Family& family_;
  Curve curve_;
  bool hasCusp_ = false;
  bool hasCore_ = false;
  std::array<double, kLanes<V>> nu_{};
  Buffer<V> cubics_;
  Buffer<V> core_;
};

}  // namespace volgrid
