#include "book.h"

#include <optional>
#include <utility>

#include "../risk/tails.h"

namespace volgrid {
namespace {

// Sums are made in this many parts whatever the threads, so that their rounding is always the same.
constexpr std::size_t kParts = 16;
// Each thread tallies for itself, unless that would take more tallies than this: about 200 MB.
constexpr std::size_t kMostTallies = 10'000;

class Book {
 public:
  Book(const MarketPlan& plan, const std::vector<double>& positions,
       const std::vector<double>& levels, const Keeping& keeping, const Work& work)
      : plan_(plan),
        positions_(positions),
        levels_(levels),
        work_(work),
        kept_(KeptPaths::of(plan, keeping, work)),
        tails_(tailsOf(levels, plan.paths)),
        logScale_(logScaleOf(plan, positions.data())),
        worst_(plan.horizon) {
    for (std::size_t asset = 0; asset < positions.size(); ++asset) {
      if (positions[asset] != 0) held_.push_back(asset);
    }
    if (kept_) {
      result_.columns["sizes"] = kept_->sizes();
      return;
    }
    request_ = market_.emplace(plan, work).requestOn(0, plan.state, work);
    for (const FirstShock& shock : market_->firstShocks(request_))
      result_.columns["sizes"].push_back(shock.sd);
  }

  Result risk() {
    runAllPaths();
    for (const std::vector<RankedLoss>& worst : worst_) {
      for (const Tail& tail : tails_) {
        const TailRisk risk = riskOf(worst, tail, plan_.paths, logScale_);
        result_.columns["book.valueAtRisk"].push_back(risk.valueAtRisk);
        shortfalls_.push_back(risk.expectedShortfall);
        result_.columns["errors.valueAtRisk"].push_back(risk.valueAtRiskError);
        result_.columns["errors.expectedShortfall"].push_back(risk.expectedShortfallError);
      }
    }
    result_.columns["book.expectedShortfall"] = shortfalls_;
    runWorstPaths();
    return std::move(result_);
  }

 private:
  // Adds up each path's losses. Gives the tallies of the held assets, step after step.
  std::vector<Tally> simulate(std::vector<float>& losses) const {
    std::vector<Tally> empty;
    for (std::size_t k = 0; k < plan_.horizon * held_.size(); ++k)
      empty.push_back(tallyFor(plan_, held_[k % held_.size()]));
    const std::size_t parts =
        std::clamp<std::size_t>(kMostTallies / (empty.size() + 1), 1, work_.threads);
    std::vector<std::vector<Tally>> tallies(parts - 1, empty);
    tallies.push_back(std::move(empty));
    work_.forEach(static_cast<int>(parts), [&](int part) {
      runPaths(plan_, request_, part, parts, work_,
               [&](std::size_t step, std::size_t first, std::size_t count, const JointDay& day) {
                 addLosses(positions_.data(), positions_.size(), day.gains, count,
                           &losses[step * plan_.paths + first]);
                 for (std::size_t k = 0; k < held_.size(); ++k)
                   tallies[part][step * held_.size() + k].add(day.gains + held_[k] * kJointBlock,
                                                              count);
               });
    });
    for (std::size_t part = 1; part < parts; ++part) {
      for (std::size_t k = 0; k < tallies[0].size(); ++k) tallies[0][k].merge(tallies[part][k]);
    }
    return std::move(tallies[0]);
  }

  // Finds the worst paths of each step, and each position's risk alone.
  void runAllPaths() {
    std::vector<float> losses(plan_.horizon * plan_.paths);
    const std::vector<Tally> tallies = kept_ ? std::vector<Tally>() : simulate(losses);
    const std::size_t size = plan_.horizon * levels_.size() * held_.size();
    std::vector<double>& bounds = result_.columns["alone.valueAtRisk"] = std::vector<double>(size);
    std::vector<double>& means = result_.columns["alone.expectedShortfall"] = bounds;
    std::vector<double>& meanLosses = result_.columns["meanLoss"] =
        std::vector<double>(plan_.horizon);
    work_.forEach(static_cast<int>(plan_.horizon), [&](std::size_t step) {
      work_.stopIfCancelled();
      for (std::size_t first = 0; kept_ && first < plan_.paths; first += kJointBlock) {
        addLosses(positions_.data(), positions_.size(), kept_->gains(step, first),
                  std::min(kJointBlock, plan_.paths - first), &losses[step * plan_.paths + first]);
      }
      meanLosses[step] = meanOf(&losses[step * plan_.paths]);
      worst_[step] = worstOf(&losses[step * plan_.paths], plan_.paths, tails_);
      for (std::size_t k = 0; k < held_.size(); ++k) {
        const Tally& tally =
            kept_ ? kept_->tally(step, held_[k]) : tallies[step * held_.size() + k];
        const double position = positions_[held_[k]];
        const ReturnSummary own = tally.summarise({}, 1, {{}, levels_, position < 0, 0});
        for (std::size_t level = 0; level < levels_.size(); ++level) {
          bounds[placeOf(step, level) + k] = -position * own.bounds[level];
          means[placeOf(step, level) + k] =
              -position * (position < 0 && logScale_ > 0 ? tally.gainAtMeanLog(levels_[level])
                                                         : own.tailMeans[level]);
        }
      }
    });
  }

  double meanOf(const float* losses) const {
    // A price has no mean under heavy tails, so a path counts for at most this many times the book.
    const float most = plan_.logUnit > 0 ? 10 : INFINITY;
    double sum = 0;
    for (std::size_t path = 0; path < plan_.paths; ++path)
      sum += std::clamp(losses[path], -most, most);
    return sum / static_cast<double>(plan_.paths);
  }

  // Sees which positions lost on those paths. Unless they are kept, they are run again.
  void runWorstPaths() {
    std::vector<std::uint32_t> places(plan_.paths);
    for (const std::vector<RankedLoss>& worst : worst_) {
      for (const RankedLoss& each : worst) places[each.path] = 1;
    }
    std::vector<std::uint32_t> numbers;
    for (std::uint32_t path = 0; path < plan_.paths; ++path) {
      if (std::exchange(places[path], numbers.size()) != 0) numbers.push_back(path);
    }
    std::vector<std::uint32_t> ranks(plan_.horizon * numbers.size(), UINT32_MAX);
    for (std::size_t step = 0; step < plan_.horizon; ++step) {
      for (std::uint32_t rank = 0; rank < worst_[step].size(); ++rank)
        ranks[step * numbers.size() + places[worst_[step][rank].path]] = rank;
    }
    const std::size_t size = placeOf(plan_.horizon, 0);
    std::vector<Contributions> parts(kParts, Contributions(size));
    work_.forEach(kParts, [&](int part) {
      const auto visit = [&](std::size_t step, std::size_t first, std::size_t count,
                             const JointDay& day) {
        for (std::size_t k = 0; k < count; ++k)
          contribute(step, ranks[step * numbers.size() + first + k], day.gains + k, parts[part]);
      };
      if (!kept_) {
        runPaths(plan_, request_, part, kParts, work_, visit, &numbers);
        return;
      }
      // In the same order, so that the sums are the same.
      const auto startOf = [&](std::size_t each) {
        return std::min(numbers.size(), blocksOf(numbers.size()) * each / kParts * kJointBlock);
      };
      for (std::size_t step = 0; step < plan_.horizon; ++step) {
        for (std::size_t k = startOf(part); k < startOf(part + 1); ++k)
          contribute(step, ranks[step * numbers.size() + k], kept_->gains(step, numbers[k]),
                     parts[part]);
      }
    });
    // A book of cash has no entries, but its result still has the columns.
    for (const std::string kind : {"contributions.", "contributionErrors."}) {
      for (const char* measure : {"valueAtRisk", "expectedShortfall"})
        result_.columns[kind + measure];
    }
    for (std::size_t at = 0; at < size; ++at) {
      const Tail& tail = tails_[at / held_.size() % tails_.size()];
      const auto report = [&](const std::string& measure, Moments Contribution::*member,
                              std::size_t paths) {
        Moments all;
        for (const Contributions& part : parts) all += part[at].*member;
        const auto count = static_cast<double>(paths);
        const double mean = all.sum / count;
        result_.columns["contributions." + measure].push_back(mean);
        result_.columns["contributionErrors." + measure].push_back(
            std::sqrt(std::max(0.0, all.squares / count - mean * mean) / count));
      };
      report("valueAtRisk", &Contribution::near, 2 * tail.reach + 1);
      report("expectedShortfall", &Contribution::beyond, tail.count);
    }
  }

  // A position's losses on the paths near the VaR, and on those beyond it.
  struct Contribution {
    Moments near;
    Moments beyond;
  };
  using Contributions = std::vector<Contribution>;

  void contribute(std::size_t step, std::size_t rank, const float* gains,
                  Contributions& sums) const {
    for (std::size_t level = 0; level < tails_.size(); ++level) {
      const Tail& tail = tails_[level];
      if (rank >= tail.end()) continue;
      // How far the ES moves with this path's loss.
      const auto grown = [&](double loss) { return logScale_ + std::max(loss, -logScale_ / 2); };
      const double weight = logScale_ > 0 ? grown(shortfalls_[step * tails_.size() + level]) /
                                                grown(worst_[step][rank].loss)
                                          : 1;
      for (std::size_t k = 0; k < held_.size(); ++k) {
        const double loss = -positions_[held_[k]] * gains[held_[k] * kJointBlock];
        Contribution& own = sums[placeOf(step, level) + k];
        if (tail.isNear(rank)) own.near += {loss, loss * loss};
        if (rank < tail.count) own.beyond += {weight * loss, weight * loss * (weight * loss)};
      }
    }
  }

  std::size_t placeOf(std::size_t step, std::size_t level) const {
    return (step * levels_.size() + level) * held_.size();
  }

  const MarketPlan& plan_;
  const std::vector<double>& positions_;
  const std::vector<double>& levels_;
  const Work& work_;
  std::shared_ptr<const KeptPaths> kept_;
  // Without those, the paths are run from these.
  std::optional<Market> market_;
  JointRequest request_{};
  std::vector<Tail> tails_;
  double logScale_;
  std::vector<std::size_t> held_;
  std::vector<std::vector<RankedLoss>> worst_;
  std::vector<double> shortfalls_;
  Result result_;
};

}  // namespace

Result bookRisk(const MarketPlan& plan, const std::vector<double>& positions,
                const std::vector<double>& levels, const Keeping& keeping, const Work& work) {
  return Book(plan, positions, levels, keeping, work).risk();
}

}  // namespace volgrid
