// A family's log density or normal score, read from cubic pieces with a different nu in each lane.
#pragma once

#include "../model/draws.h"
#include "../simd/buffer.h"
#include "../simd/several.h"

namespace volgrid {

template <class V>
class CurveTable {
 public:
  // The normal family needs no table, and an unwanted curve gets none.
  CurveTable(const Family& family, Curve curve, Draws<V> draws, bool wanted = true,
             double coreTolerance = kSingle<V> ? kExactCore : 0)
      : family_(family), curve_(curve), hasTable_(wanted && family.hasNu) {
    if (!hasTable_) return;
    cubics_.grow(std::size_t{4} * kPieces);
    core_.grow(kCoreTerms);
    hasCore_ = coreTolerance > 0;
    for (int lane = 0; lane < kLanes<V>; ++lane) {
      nu_[lane] = draws[lane].nu;
      hasCusp_ |= nu_[lane] < family.cuspBelow;
      blends_[lane] = repeats(lane) ? blends_[lane - 1] : blendFor(family, curve, nu_[lane]);
      if (hasCore_) fillCore(lane, blends_[lane].core(curve, coreTolerance));
    }
  }

  // The pieces are filled an octave at a time, and must be asked for before they are read.
  void require(V smallest, V largest) {
    if (hasTable_ && (anyAbove(largest, filledTo_) || anyAbove(filledFrom_, smallest))) {
      extend(-largestLane(-smallest), largestLane(largest));
    }
  }

  void requireAll() { require(V{}, broadcast<V>(kLargestTabulated)); }

  bool hasCusp() const { return hasCusp_; }
  bool hasCore() const { return hasCore_; }

  // The density, or the normal score over z. Right only while |z| <= kCoreLimit.
  template <Curve Which, class Many>
  VOLGRID_INLINE Many core(const Many& zSquared) const {
    const Many u = zSquared.timesPlus(Many::all(broadcast<V>(2 / (kCoreLimit * kCoreLimit))),
                                      broadcast<V>(-1));
    const V* const c = core_.data();
    Many sum = Many::all(c[coreTerms_ - 1]);
    if (coreTerms_ == kCoreTerms) {
      for (int k = kCoreTerms - 2; k >= kFewerCoreTerms - 1; --k) sum = sum.timesPlus(u, c[k]);
    }
    if (Which == Curve::kLog2Density || coreTerms_ >= kFewerCoreTerms) {
      for (int k = kFewerCoreTerms - 2; k >= kFewestScoreTerms - 1; --k)
        sum = sum.timesPlus(u, c[k]);
    }
    for (int k = kFewestScoreTerms - 2; k >= 0; --k) sum = sum.timesPlus(u, c[k]);
    if constexpr (Which == Curve::kNormalScore) return sum;
    const Many squared = sum * sum;
    return (squared * squared).inverse();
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

  VOLGRID_INLINE V tabulated(const Place& place) const {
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

  bool repeats(int lane) const { return lane > 0 && nu_[lane] == nu_[lane - 1]; }

  // A margin keeps rounding from carrying a z into an octave that is not filled.
  __attribute__((noinline)) void extend(double smallest, double largest) {
    constexpr double kMargin = 1.001;
    const auto octaveOf = [](double x) {
      return std::clamp(std::ilogb(x) - kLowestOctave, 0, kOctaves - 1);
    };
    const auto startOf = [](int octave) { return std::ldexp(1.0, octave + kLowestOctave); };
    Window wanted{octaveOf((smallest + kPieceOffset) / kMargin),
                  octaveOf((largest + kPieceOffset) * kMargin) + 1};
    if (filled_.size() > 0) wanted = wanted.joined(filled_);
    for (int octave = wanted.begin; octave < wanted.end; ++octave) {
      if (!filled_.contains(octave)) fill(octave);
    }
    filled_ = wanted;
    filledFrom_ =
        broadcast<V>(wanted.begin == 0 ? 0 : startOf(wanted.begin) * kMargin - kPieceOffset);
    filledTo_ = broadcast<V>(wanted.end == kOctaves ? std::numeric_limits<double>::infinity()
                                                    : startOf(wanted.end) / kMargin - kPieceOffset);
  }

  void fill(int octave) {
    constexpr std::size_t kCount = 4 << kPieceBits;
    const std::size_t first = static_cast<std::size_t>(octave) << kPieceBits;
    std::array<double, kCount> sums{};
    for (int lane = 0; lane < kLanes<V>; ++lane) {
      if (!repeats(lane)) sums.fill(0);
      for (int node = 0; node < kBlendedNodes && !repeats(lane); ++node) {
        const double weight = blends_[lane].weights[node];
        const double* const cubics = &blends_[lane].nodes[node]->pieces[4 * first];
#pragma omp simd
        for (std::size_t k = 0; k < kCount; ++k) sums[k] += weight * cubics[k];
      }
      for (std::size_t k = 0; k < kCount; k += 4) {
        Real<V>* const out = cell((4 * first + k) * kLanes<V>, lane);
        for (std::size_t j = 0; j < 4; ++j) out[j] = static_cast<Real<V>>(sums[k + j]);
      }
    }
  }

  void fillCore(int lane, const std::optional<Core>& core) {
    hasCore_ = core.has_value();
    // Rounding a coefficient would bias every day alike, so the next makes up for it at a usual z.
    constexpr double kUsualU = 2 / (kCoreLimit * kCoreLimit) - 1;
    double owed = 0;
    for (int k = 0; core && k < kCoreTerms; ++k) {
      const double wanted = k < core->terms ? core->powers[k] + owed : 0;
      const Real<V> kept = reinterpret_cast<Real<V>*>(&core_[k])[lane] =
          static_cast<Real<V>>(wanted);
      owed = (wanted - kept) / kUsualU;
    }
    if (core) coreTerms_ = std::max(coreTerms_, core->terms);
  }

  V filledFrom_ = broadcast<V>(kLargestTabulated);
  V filledTo_{};
  Window filled_;
  const Family& family_;
  Curve curve_;
  bool hasTable_;
  bool hasCusp_ = false;
  bool hasCore_ = false;
  int coreTerms_ = 0;
  std::array<double, kLanes<V>> nu_{};
  std::array<Blend, kLanes<V>> blends_{};
  Buffer<V> cubics_;
  Buffer<V> core_;
};

}  // namespace volgrid
