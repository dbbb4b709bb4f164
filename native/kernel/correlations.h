// The recursion of the dynamic Student-t copula, with a set of parameters in each lane.
#pragma once

#include "../simd/buffer.h"
#include "../simd/math.h"

namespace volgrid {

// `move` is the day's standardised move along the axis, and `distance` that of all `count` scores.
template <class V>
class MarketTerm {
 public:
  template <class ParametersOf>
  explicit MarketTerm(const ParametersOf& of)
      : nu_(fromLanes<V>([&](int lane) { return of(lane).nu; })),
        decay_(fromLanes<V>([&](int lane) { return of(lane).marketDecay; })),
        size_(fromLanes<V>([&](int lane) { return of(lane).marketSize; })),
        fall_(fromLanes<V>([&](int lane) { return of(lane).marketFall; })) {}

  V nu() const { return nu_; }

  VOLGRID_INLINE V after(V term, V move, V distance, std::size_t count) const {
    const V rest = maximum(distance - move * move, V{});
    const V surprise = move * inverseSqrt((nu_ + rest) / (nu_ + static_cast<Real<V>>(count - 1)));
    return limited(decay_ * term + size_ * (magnitude(surprise) - kMeanSize) - fall_ * surprise,
                   kLargestMarketTerm);
  }

 private:
  V nu_;
  V decay_;
  V size_;
  V fall_;
};

template <class V>
VOLGRID_INLINE V dotOf(const V* a, const V* b, std::size_t count) {
  // Several sums, so that each addition need not wait for the last.
  constexpr std::size_t kSums = kLanes<V> == 1 ? 8 : 2;
  V sums[kSums] = {};  // NOLINT(modernize-avoid-c-arrays): std::array would lose the alignment
  std::size_t k = 0;
  for (; k + kSums <= count; k += kSums) {
    for (std::size_t part = 0; part < kSums; ++part) sums[part] += a[k + part] * b[k + part];
  }
  for (; k < count; ++k) sums[0] += a[k] * b[k];
  for (std::size_t part = 1; part < kSums; ++part) sums[0] += sums[part];
  return sums[0];
}

// Twins leave almost nothing of a pivot, and rounding could leave less.
constexpr double kLeastPivot = 1e-6;

// Cholesky's method on the first `pivots` columns, in place, with the inverse of each diagonal
// entry. The rest of the lower triangle becomes the covariance given those. False if it is
// singular.
template <class V>
bool factorise(V* matrix, std::size_t size, std::size_t pivots, V* inverses) {
  bool definite = true;
  for (std::size_t j = 0; j < size; ++j) {
    const V* const own = matrix + j * size;
    const std::size_t known = std::min(j, pivots);
    V factor = broadcast<V>(1);
    std::size_t i = j;
    if (j < pivots) {
      const V pivot = own[j] - dotOf(own, own, j);
      definite &= !anyAbove(broadcast<V>(kLeastPivot), pivot);
      const V kept = maximum(pivot, broadcast<V>(kLeastPivot));
      factor = inverses[j] = inverseSqrt(kept);
      matrix[j * size + i++] = kept * factor;
    }
    for (; i < size; ++i) {
      V* const row = matrix + i * size;
      row[j] = (row[j] - dotOf(row, own, known)) * factor;
    }
  }
  return definite;
}

template <class V>
class Correlations {
 public:
  // As many candidates as V has lanes.
  Correlations(const CopulaTarget& target, const Candidate* candidates, const Square& slow,
               double marketTerm)
      : target_(target),
        candidates_(candidates),
        size_(target.axis.size()),
        market_([&](int lane) { return candidates[lane].parameters; }),
        response_(fromLanes<V>([&](int lane) { return candidates[lane].parameters.response; })),
        persistence_(
            fromLanes<V>([&](int lane) { return candidates[lane].parameters.persistence; })),
        term_(broadcast<V>(marketTerm)),
        slow_(size_ * size_),
        work_(size_ * size_),
        columns_(kColumns * size_),
        order_(size_) {
    for (std::size_t k = 0; k < slow.size(); ++k) slow_[k] = broadcast<V>(slow[k]);
  }

  V slow(std::size_t i, std::size_t j) const {
    return slow_[std::max(i, j) * size_ + std::min(i, j)];
  }
  V marketTerm() const { return term_; }

  // Gives the log density of the day's ranks, and moves on to the next day.
  V observe(std::size_t day) {
    const std::size_t paired = putPairedFirst(day);
    if (paired < 2) return V{};
    const V axisVariance = covariancesInOrder();
    V* const scores = column(kScores);
    V* const whitened = column(kWhitened);
    V* const inverses = column(kInverses);
    const V* const inverseSds = column(kInverseSds);
    factorise(work_.data(), size_, paired, inverses);

    V log2Determinant{};
    V move{};
    for (std::size_t i = 0; i < size_; ++i) {
      // An asset that is not paired takes its expected score.
      V value = dotOf(&work_[i * size_], whitened, std::min(i, paired));
      if (i < paired) {
        const std::size_t at = day * size_ + order_[i];
        const V seen =
            fromLanes<V>([&](int lane) { return candidates_[lane].scores->values[at]; }) /
            inverseSds[i];
        whitened[i] = (seen - value) * inverses[i];
        log2Determinant += log2Of(inverseSds[i] / inverses[i]);
        value = seen;
      }
      scores[i] = value * inverseSds[i];
      move += value * axisAt(i);
    }
    const V distance = dotOf(whitened, whitened, paired);
    const V degrees = market_.nu() + static_cast<Real<V>>(paired);
    const V unseen = remember(paired, degrees / (market_.nu() + distance));
    const V seenVariance = maximum(axisVariance - unseen, broadcast<V>(kLeastPivot));
    term_ = market_.after(term_, move * inverseSqrt(seenVariance), distance, paired);
    return fromLanes<V>([&](int lane) { return candidates_[lane].scores->constants[day]; }) -
           (log2Determinant + degrees / 2 * log2Of(1 + distance / market_.nu())) *
               static_cast<Real<V>>(kLn2);
  }

 private:
  enum : std::uint8_t { kLoadings, kInverseSds, kScores, kWhitened, kInverses, kColumns };

  V* column(int which) const { return columns_.data() + which * size_; }
  Real<V> axisAt(std::size_t place) const {
    return static_cast<Real<V>>(target_.axis[order_[place]]);
  }

  std::size_t putPairedFirst(std::size_t day) {
    const double* const values = &candidates_[0].scores->values[day * size_];
    std::size_t paired = 0;
    std::size_t rest = size_;
    for (std::size_t asset = 0; asset < size_; ++asset) {
      order_[std::isnan(values[asset]) ? --rest : paired++] = asset;
    }
    return paired;
  }

  // Fills the work with the slow part and the market term. Gives the variance along the axis.
  V covariancesInOrder() {
    V* const loadings = column(kLoadings);
    std::fill_n(reinterpret_cast<Real<V>*>(loadings), size_ * kLanes<V>, Real<V>{});
    for (std::size_t i = 0; i < size_; ++i) {
      V own{};
      for (std::size_t j = 0; j < i; ++j) {
        const V value = work_[i * size_ + j] = slow(order_[i], order_[j]);
        own += value * axisAt(j);
        loadings[j] += value * axisAt(i);
      }
      work_[i * size_ + i] = slow(order_[i], order_[i]);
      loadings[i] = own + work_[i * size_ + i] * axisAt(i);
    }
    V variance{};
    for (std::size_t i = 0; i < size_; ++i) variance += loadings[i] * axisAt(i);
    const V factor = exp2Of(term_ * static_cast<Real<V>>(kLog2E));
    for (std::size_t i = 0; i < size_; ++i) {
      const V boost = (factor - 1) / variance * loadings[i];
      for (std::size_t j = 0; j <= i; ++j) work_[i * size_ + j] += boost * loadings[j];
      column(kInverseSds)[i] = inverseSqrt(work_[i * size_ + i]);
    }
    return factor * variance;
  }

  // Moves the slow part towards the day's expected products. Gives the variance along the axis that
  // the assets that were not paired leave unknown.
  V remember(std::size_t paired, V weight) {
    const V* const scores = column(kScores);
    const V* const inverseSds = column(kInverseSds);
    const V rest = 1 - response_ - persistence_;
    V unseen{};
    for (std::size_t i = 0; i < size_; ++i) {
      const V own = weight * scores[i];
      for (std::size_t j = 0; j <= i; ++j) {
        V product = own * scores[j];
        if (j >= paired) {
          const V covariance = work_[i * size_ + j];
          product += covariance * inverseSds[i] * inverseSds[j];
          unseen += covariance * (axisAt(i) * axisAt(j) * (i == j ? 1 : 2));
        }
        const std::size_t at =
            std::max(order_[i], order_[j]) * size_ + std::min(order_[i], order_[j]);
        slow_[at] = rest * static_cast<Real<V>>(target_.correlations[at]) + response_ * product +
                    persistence_ * slow_[at];
      }
    }
    return unseen;
  }

  const CopulaTarget& target_;
  const Candidate* candidates_;
  std::size_t size_;
  MarketTerm<V> market_;
  V response_;
  V persistence_;
  V term_;
  Buffer<V> slow_;
  Buffer<V> work_;
  Buffer<V> columns_;
  std::vector<std::size_t> order_;
};

// Each lane's log density of each day, one lane after another.
template <class V>
void scoreCandidates(const CopulaTarget& target, const Candidate* candidates, const Work& work,
                     double* densities) {
  const std::size_t days = candidates[0].scores->constants.size();
  Correlations<V> correlations(target, candidates, target.correlations, 0);
  for (std::size_t day = 0; day < days; ++day) {
    work.stopIfCancelled();
    const V density = correlations.observe(day);
    for (int lane = 0; lane < kLanes<V>; ++lane) densities[lane * days + day] = density[lane];
  }
}

}  // namespace volgrid
