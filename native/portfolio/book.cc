#include "book.h"

#include "../risk/tails.h"
#include "../risk/tally.h"

namespace volgrid {
namespace {

// Sums are made in this many parts whatever the threads, so that their rounding is always the same.
constexpr std::size_t kParts = 16;
// Each thread tallies for itself, unless that would take more tallies than this: about 200 MB.
constexpr std::size_t kMostTallies = 10'000;

class Book {
 public:
  Book(const MarketPlan& plan, const std::vector<double>& positions,
       const std::vector<double>& levels, const Work& work)
      : plan_(plan),
        positions_(positions),
        levels_(levels),
        work_(work),
        market_(plan, work),
        request_(market_.requestOn(0, plan.state, work)),
        tails_(tailsOf(levels, plan.paths)),
        logScale_(logScaleOf(plan, positions.data())),
        worst_(plan.horizon) {
    for (std::size_t asset = 0; asset < positions.size(); ++asset) {
      if (positions[asset] != 0) held_.push_back(asset);
    }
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
    for (const FirstShock& shock : market_.firstShocks(request_))
      result_.columns["sizes"].push_back(shock.sd);
    return std::move(result_);
  }

 private:
  // Finds the worst paths of each step, and each position's risk alone.
  void runAllPaths() {
    std::vector<Tally> empty;
    for (std::size_t k = 0; k < plan_.horizon * held_.size(); ++k) {
      const double size =
          std::exp(plan_.assets[held_[k % held_.size()]].problem.setting.centre / 2);
      empty.emplace_back(0, size / std::max({1.0, plan_.logUnit, plan_.simpleUnit}) / 4);
    }
    const std::size_t parts =
        std::clamp<std::size_t>(kMostTallies / (empty.size() + 1), 1, work_.threads);
    std::vector<std::vector<Tally>> tallies(parts - 1, empty);
    tallies.push_back(std::move(empty));
    std::vector<float> losses(plan_.horizon * plan_.paths);
    work_.forEach(static_cast<int>(parts), [&](int part) {
      runPaths(plan_, request_, part, parts, work_,
               [&](std::size_t step, std::size_t first, std::size_t count, const JointDay& day) {
                 addLosses(positions_.data(), positions_.size(), day, count,
                           &losses[step * plan_.paths + first]);
                 for (std::size_t k = 0; k < held_.size(); ++k)
                   tallies[part][step * held_.size() + k].add(day.gains + held_[k] * kJointBlock,
                                                              count);
               });
    });
    const std::size_t size = plan_.horizon * levels_.size() * held_.size();
    std::vector<double>& bounds = result_.columns["alone.valueAtRisk"] = std::vector<double>(size);
    std::vector<double>& means = result_.columns["alone.expectedShortfall"] = bounds;
    std::vector<double>& meanLosses = result_.columns["meanLoss"] =
        std::vector<double>(plan_.horizon);
    work_.forEach(static_cast<int>(plan_.horizon), [&](std::size_t step) {
      work_.stopIfCancelled();
      meanLosses[step] = meanOf(&losses[step * plan_.paths]);
      worst_[step] = worstOf(&losses[step * plan_.paths], plan_.paths, tails_);
      for (std::size_t k = 0; k < held_.size(); ++k) {
        Tally& tally = tallies[0][step * held_.size() + k];
        for (std::size_t part = 1; part < parts; ++part)
          tally.merge(tallies[part][step * held_.size() + k]);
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

  // Runs those again to see which positions lost, since keeping every asset's paths would not fit.
  void runWorstPaths() {
    std::vector<std::uint32_t> numbers;
    for (const std::vector<RankedLoss>& worst : worst_) {
      for (const RankedLoss& each : worst) numbers.push_back(each.path);
    }
    std::sort(numbers.begin(), numbers.end());
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    std::vector<std::uint32_t> ranks(plan_.horizon * numbers.size(), UINT32_MAX);
    for (std::size_t step = 0; step < plan_.horizon; ++step) {
      for (std::uint32_t rank = 0; rank < worst_[step].size(); ++rank) {
        const auto found =
            std::lower_bound(numbers.begin(), numbers.end(), worst_[step][rank].path);
        ranks[step * numbers.size() + (found - numbers.begin())] = rank;
      }
    }
    const std::size_t size = placeOf(plan_.horizon, 0);
    std::vector<Contributions> parts(kParts, Contributions(size));
    work_.forEach(kParts, [&](int part) {
      const auto visit = [&](std::size_t step, std::size_t first, std::size_t count,
                             const JointDay& day) {
        for (std::size_t k = 0; k < count; ++k)
          contribute(step, ranks[step * numbers.size() + first + k], day.gains + k, parts[part]);
      };
      runPaths(plan_, request_, part, kParts, work_, visit, &numbers);
    });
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
        if (rank < tail.count) own.beyond += {weight * loss, std::pow(weight * loss, 2)};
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
  Market market_;
  JointRequest request_;
  std::vector<Tail> tails_;
  double logScale_;
  std::vector<std::size_t> held_;
  std::vector<std::vector<RankedLoss>> worst_;
  std::vector<double> shortfalls_;
  Result result_;
};

}  // namespace

Result bookRisk(const MarketPlan& plan, const std::vector<double>& positions,
                const std::vector<double>& levels, const Work& work) {
  return Book(plan, positions, levels, work).risk();
}

}  // namespace volgrid
