#include "tails.h"

#include <functional>

namespace volgrid {

std::vector<Tail> tailsOf(const std::vector<double>& levels, std::size_t paths) {
  std::vector<Tail> tails;
  tails.reserve(levels.size());
  for (const double level : levels) tails.emplace_back(level, paths);
  return tails;
}

std::vector<RankedLoss> worstOf(const float* losses, std::size_t paths,
                                const std::vector<Tail>& tails) {
  std::size_t wanted = 0;
  for (const Tail& tail : tails) wanted = std::max(wanted, tail.end());
  if (!std::all_of(losses, losses + paths, [](float loss) { return std::isfinite(loss); }))
    return std::vector<RankedLoss>(wanted, {NAN, 0});
  // A sample gives a bound that nearly always lets enough through.
  constexpr std::size_t kStride = 16;
  std::vector<float> sample;
  for (std::size_t path = 0; path < paths; path += kStride) sample.push_back(losses[path]);
  const double expected = static_cast<double>(wanted) / kStride;
  const auto rank =
      std::min(sample.size() - 1, static_cast<std::size_t>(expected + 4 * std::sqrt(expected) + 2));
  std::nth_element(sample.begin(), sample.begin() + static_cast<std::ptrdiff_t>(rank), sample.end(),
                   std::greater());
  std::vector<RankedLoss> worst;
  for (const float bound : {sample[rank], -INFINITY}) {
    if (worst.size() >= wanted && bound == -INFINITY) break;
    worst.clear();
    for (std::uint32_t path = 0; path < paths; ++path) {
      if (losses[path] >= bound) worst.push_back({losses[path], path});
    }
  }
  std::stable_sort(worst.begin(), worst.end(),
                   [](const RankedLoss& a, const RankedLoss& b) { return a.loss > b.loss; });
  worst.resize(wanted);
  return worst;
}

TailRisk riskOf(const std::vector<RankedLoss>& worst, const Tail& tail, std::size_t paths,
                double logScale) {
  const auto count = static_cast<double>(tail.count);
  const double bound = worst[tail.count - 1].loss;
  const double scale = logScale > 0 ? logScale + std::max(bound, -logScale / 2) : 0;
  double excess = 0;
  double squares = 0;
  for (std::size_t rank = 0; rank < tail.count; ++rank) {
    const double beyond = worst[rank].loss - bound;
    const double tamed = scale > 0 ? scale * std::log1p(beyond / scale) : beyond;
    excess += tamed;
    squares += tamed * tamed;
  }
  // The VaR's rank has a binomial error, and the losses around it give the loss for each rank.
  const double share = count / static_cast<double>(paths);
  const double slope = (worst[tail.count - 1 - tail.reach].loss - worst[tail.end() - 1].loss) /
                       std::max(1.0, 2.0 * static_cast<double>(tail.reach));
  const double beyond = scale > 0 ? scale * std::expm1(excess / count / scale) : excess / count;
  return {bound, bound + beyond, slope * std::sqrt(count * (1 - share)),
          std::sqrt(std::max(0.0, squares - excess * excess / static_cast<double>(paths))) / count};
}

}  // namespace volgrid
