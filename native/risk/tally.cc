#include "tally.h"

#include "../simd/math.h"

namespace volgrid {
namespace {

// A bin is the leading bits of 1 + |value - centre| / width, on either side of the centre.
constexpr int kBinBits = 6;
constexpr int kDroppedBits = kMantissaBits<VectorOf<float, 16>::Type> - kBinBits;
constexpr int kOctavesEachSide = 40;
constexpr int kBinsEachSide = kOctavesEachSide << kBinBits;
static_assert(Tally::kBytes == 2 * std::size_t{kBinsEachSide} * sizeof(std::uint32_t));
constexpr std::int32_t kBitsOfOne = 0x3F800000;
constexpr double kWidthsPerSpread = 32;
// Single precision has overflowed, or is about to.
constexpr double kLargestSquares = 1e70;

}  // namespace

Tally::Tally(double centre, double spread)
    : centre_(static_cast<float>(std::clamp(centre, -1e30, 1e30))),
      width_(static_cast<float>(std::clamp(spread / kWidthsPerSpread, 1e-30, 1e30))),
      counts_(2 * std::size_t{kBinsEachSide}) {}

Moments Tally::add(const float* values, std::size_t count) {
  total_ += static_cast<double>(count);
  constexpr std::size_t kChunk = 256;
  const float inverseWidth = 1 / width_;
  const float centre = centre_;
  std::uint32_t* const middle = &counts_[kBinsEachSide];
  double sum = 0;
  double squares = 0;
  std::array<std::int32_t, kChunk> bins;
  for (; count > 0; values += kChunk, count -= std::min(count, kChunk)) {
    const std::size_t size = std::min(count, kChunk);
#pragma omp simd reduction(+ : sum, squares)
    for (std::size_t k = 0; k < size; ++k) {
      const float offset = values[k] - centre;
      sum += offset;
      squares += static_cast<double>(offset) * offset;
      const auto bits = bitCast<std::int32_t>(1 + std::abs(offset) * inverseWidth) & INT32_MAX;
      const std::int32_t bin = (bits - kBitsOfOne) >> kDroppedBits;
      bins[k] =
          (bin < kBinsEachSide ? bin : kBinsEachSide - 1) ^ (bitCast<std::int32_t>(offset) >> 31);
    }
    for (std::size_t k = 0; k < size; ++k) ++middle[bins[k]];
    if (size < kChunk) break;
  }
  return {sum, squares};
}

void Tally::merge(const Tally& other) {
  total_ += other.total_;
  for (std::size_t bin = 0; bin < counts_.size(); ++bin) counts_[bin] += other.counts_[bin];
}

// The lower end of a bin, less the centre.
double Tally::edge(int bin) const {
  const int distance = std::abs(bin - kBinsEachSide);
  const double size = (bitCast<float>(kBitsOfOne + (distance << kDroppedBits)) - 1.0) * width_;
  return bin < kBinsEachSide ? -size : size;
}

template <class Visit>
double Tally::walk(double share, bool fromAbove, const Visit& visit) const {
  const double wanted = share * total_;
  double left = wanted;
  double reached = 0;
  for (int k = 0; k < 2 * kBinsEachSide && left > 0; ++k) {
    const int bin = fromAbove ? 2 * kBinsEachSide - 1 - k : k;
    if (counts_[bin] == 0) continue;
    const double outer = edge(bin + (fromAbove ? 1 : 0));
    const double inner = edge(bin + (fromAbove ? 0 : 1));
    const double taken = std::min<double>(left, counts_[bin]);
    reached = outer + (inner - outer) * taken / counts_[bin];
    visit(centre_ + (outer + reached) / 2, taken / wanted);
    left -= taken;
  }
  return centre_ + reached;
}

double Tally::gainAtMeanLog(double level) const {
  double mean = 0;
  walk(level, true,
       [&](double gain, double share) { mean += share * std::log1p(std::max(gain, -0.999)); });
  return std::expm1(mean);
}

ReturnSummary Tally::summarise(const Moments& moments, double unit, const RiskPlan& plan) const {
  const double total = total_;
  if (!(moments.squares < kLargestSquares)) unit = NAN;
  const double offset = moments.sum / total;
  const double variance = std::max(0.0, moments.squares - total * offset * offset) / (total - 1);
  ReturnSummary summary{unit * (centre_ + offset), unit * std::sqrt(variance), {}, {}, {}, {}};
  for (const double probability : plan.probabilities) {
    const bool above = probability > 0.5;
    summary.quantiles.push_back(
        unit * walk(above ? 1 - probability : probability, above, [](double, double) {}));
  }
  for (const double level : plan.levels) {
    double mean = 0;
    double growth = 0;
    summary.bounds.push_back(unit * walk(level, plan.upperTail, [&](double middle, double share) {
                               const double value = unit * middle;
                               mean += share * value;
                               if (plan.logUnit > 0)
                                 growth += share * std::expm1(value / plan.logUnit);
                             }));
    summary.tailMeans.push_back(mean);
    summary.tailGrowths.push_back(growth);
  }
  return summary;
}

}  // namespace volgrid
