#include "periods.h"

#include <utility>

#include "../risk/tails.h"

namespace volgrid {

Result eachBookPeriod(const MarketPlan& plan, const Periods& periods, const Work& work) {
  const Market market(plan, work);
  const std::size_t assets = plan.assets.size();
  const std::size_t books =
      periods.losses.size() / std::max<std::size_t>(1, periods.origins.size());
  const std::vector<Tail> tails = tailsOf(periods.levels, plan.paths);
  std::vector<double> bounds(periods.losses.size() * tails.size());
  std::vector<double> means(bounds.size());
  std::vector<double> shares(periods.losses.size());

  const auto forecast = [&](std::size_t period, const CopulaState& state) {
    std::vector<float> losses(books * plan.paths);
    runPaths(plan, market.requestOn(period, state, work), 0, 1, work,
             [&](std::size_t step, std::size_t first, std::size_t count, const JointDay& day) {
               for (std::size_t book = 0; book < books && step + 1 == plan.horizon; ++book) {
                 addLosses(&periods.positions[(period * books + book) * assets], assets, day.gains,
                           count, &losses[book * plan.paths + first]);
               }
             });
    for (std::size_t book = 0; book < books; ++book) {
      const std::size_t at = period * books + book;
      const float* const own = &losses[book * plan.paths];
      const std::vector<RankedLoss> worst = worstOf(own, plan.paths, tails);
      for (std::size_t level = 0; level < tails.size(); ++level) {
        const TailRisk risk = riskOf(worst, tails[level], plan.paths,
                                     logScaleOf(plan, &periods.positions[at * assets]));
        bounds[at * tails.size() + level] = risk.valueAtRisk;
        means[at * tails.size() + level] = risk.expectedShortfall;
      }
      const auto below = std::count_if(own, own + plan.paths,
                                       [&](float loss) { return loss < periods.losses[at]; });
      shares[at] = (static_cast<double>(below) + 0.5) / static_cast<double>(plan.paths + 1);
    }
  };

  // The recursion runs ahead by a few periods, which the threads then share.
  constexpr std::size_t kPeriodsAtOnce = 16;
  std::vector<CopulaState> waiting;
  std::size_t done = 0;
  Result result = advanceCopula(
      plan.target, plan.copula, plan.state, periods.scores, work, periods.origins,
      [&](CopulaState state) {
        waiting.push_back(std::move(state));
        if (waiting.size() < kPeriodsAtOnce && done + waiting.size() < periods.origins.size())
          return;
        work.forEach(static_cast<int>(waiting.size()),
                     [&](int k) { forecast(done + k, waiting[k]); });
        done += std::exchange(waiting, {}).size();
      });
  result.columns["book.valueAtRisk"] = std::move(bounds);
  result.columns["book.expectedShortfall"] = std::move(means);
  result.columns["shareBelow"] = std::move(shares);
  return result;
}

}  // namespace volgrid
