// Both passes run forwards keeping only a snapshot for each block of days, then replay the blocks
// from last to first. That costs one more forward pass and keeps a million days in little memory.
#include "paths.h"

#include <memory>

#include "../kernel/forward.h"
#include "histogram.h"

namespace volgrid {
namespace {

constexpr int kBlockDays = 256;

Window daysOfBlock(const Problem& problem, int block) {
  return {block * kBlockDays,
          std::min((block + 1) * kBlockDays, static_cast<int>(problem.returns.size()))};
}

int blockCount(const Problem& problem) {
  return (static_cast<int>(problem.returns.size()) + kBlockDays - 1) / kBlockDays;
}

// The recursion at one draw, fed by day number.
class Pass : public Forward<double> {
 public:
  Pass(const Problem& problem, const Setting& setting, const Parameters& draw)
      : Forward(setting, &draw, problem.y0),
        returns_(problem.returns),
        regression_(problem.regressors, &draw, inverseUnit()) {}

  void observeDay(int day) { observe(returns_[day], regression_.on(day)); }
  double logVarianceShift(int day) const { return regression_.on(day).logVariance; }

 private:
  const std::vector<double>& returns_;
  Regression<double> regression_;
};

template <class Advance>
std::vector<Snapshot> blockStarts(const Problem& problem, Pass& forward, const Work& work,
                                  const Advance& advance) {
  std::vector<Snapshot> starts{forward.save()};
  for (int day = 0; day < (blockCount(problem) - 1) * kBlockDays; ++day) {
    work.stopIfCancelled();
    forward.observeDay(day);
    advance();
    if ((day + 1) % kBlockDays == 0) starts.push_back(forward.save());
  }
  return starts;
}

class Smoother {
 public:
  struct Day {
    Masses predicted, filtered, smoothed, scores;
  };

  Smoother(const Problem& problem, const Setting& setting, const Parameters& draw, const Work& work)
      : problem_(problem),
        forward_(problem, setting, draw),
        starts_(blockStarts(problem, forward_, work, [this] { forward_.advance(); })),
        scores_(forward_.lattice().points()) {}

  const Day& day(int indexInBlock) const { return days_[indexInBlock]; }

  // Blocks must come last to first.
  void smooth(int block) {
    replay(block);
    for (auto day = days_.rbegin(); day != days_.rend(); ++day) stepBack(*day);
    int index = daysOfBlock(problem_, block).begin;
    for (Day& day : days_) {
      const double states = forward_.logVarianceShift(index++) / forward_.lattice().spacing(0);
      if (states == 0) continue;
      day.filtered = day.filtered.shifted(states);
      day.smoothed = day.smoothed.shifted(states);
    }
  }

 private:
  void replay(int block) {
    forward_.restore(starts_[block]);
    days_.clear();
    const Window days = daysOfBlock(problem_, block);
    for (int index = days.begin; index < days.end; ++index) {
      forward_.observeDay(index);
      const Window window = forward_.window();
      const double* const scores = forward_.scores();
      Day day{Masses(window), Masses(window), Masses(window),
              Masses(scores != nullptr ? window : Window{})};
      for (int state = window.begin; state < window.end; ++state) {
        day.predicted[state] = forward_.predicted(state);
        day.filtered[state] = forward_.filtered(state);
        if (scores != nullptr) day.scores[state] = scores[state];
      }
      days_.push_back(std::move(day));
      forward_.advance();
    }
  }

  // smoothed[i] = filtered[i] sum over j of P(i, j) smoothed'[j] / predicted'[j]
  void stepBack(Day& day) {
    const Window window = day.filtered.window;
    if (gain_.values.empty()) {
      day.smoothed = day.filtered;
    } else {
      std::copy(day.scores.values.begin(), day.scores.values.end(), &scores_[window.begin]);
      forward_.forEachSum(
          window, day.scores.values.empty() ? nullptr : scores_.data(),
          [&](int target) { return gain_.at(target); },
          [&](int source, double sum) { day.smoothed[source] = day.filtered[source] * sum; });
      day.smoothed.normalise();
    }
    gain_ = day.smoothed;
    for (int state = window.begin; state < window.end; ++state) {
      gain_[state] /= std::max(day.predicted[state], kTiny<double>);
    }
  }

  const Problem& problem_;
  Pass forward_;
  std::vector<Snapshot> starts_;
  std::vector<double> scores_;
  std::vector<Day> days_;
  Masses gain_;  // smoothed / predicted, on the day after
};

}  // namespace

Result smoothPaths(const Problem& problem, const Work& work) {
  const Setting setting = onCommonGrid(problem);
  const int draws = static_cast<int>(problem.draws.size());
  std::vector<std::unique_ptr<Smoother>> smoothers(draws);
  work.forEach(draws, [&](int draw) {
    smoothers[draw] = std::make_unique<Smoother>(problem, setting, problem.draws[draw], work);
  });
  std::vector<VolatilitySummary> filtered(problem.returns.size());
  std::vector<VolatilitySummary> smoothed(filtered.size());
  for (int block = blockCount(problem) - 1; block >= 0; --block) {
    work.forEach(draws, [&](int draw) { smoothers[draw]->smooth(block); });
    const Window days = daysOfBlock(problem, block);
    work.forEach(days.size(), [&](int index) {
      std::vector<const Masses*> filteredParts;
      std::vector<const Masses*> smoothedParts;
      for (const auto& smoother : smoothers) {
        filteredParts.push_back(&smoother->day(index).filtered);
        smoothedParts.push_back(&smoother->day(index).smoothed);
      }
      filtered[days.begin + index] = summarise(filteredParts, setting.grid);
      smoothed[days.begin + index] = summarise(smoothedParts, setting.grid);
    });
  }
  Result result;
  addSummaries(result, "filtered", filtered);
  addSummaries(result, "smoothed", smoothed);
  return result;
}

Result viterbiPath(const Problem& problem, const Work& work) {
  Pass forward(problem, problem.setting, problem.draws.front());
  std::vector<int> bestSource(forward.lattice().points());
  const auto starts =
      blockStarts(problem, forward, work, [&] { forward.advanceByBestMove(bestSource); });

  const int lastDay = static_cast<int>(problem.returns.size()) - 1;
  std::vector<double> path(problem.returns.size());
  int state = 0;
  for (int block = blockCount(problem) - 1; block >= 0; --block) {
    forward.restore(starts[block]);
    const Window days = daysOfBlock(problem, block);
    std::vector<Masses> sourceOfNext;
    for (int day = days.begin; day < days.end; ++day) {
      work.stopIfCancelled();
      forward.observeDay(day);
      if (day == lastDay) {
        state = forward.window().begin;
        for (int other = state; other < forward.window().end; ++other) {
          if (forward.filtered(other) > forward.filtered(state)) state = other;
        }
        break;
      }
      forward.advanceByBestMove(bestSource);
      Masses& sources = sourceOfNext.emplace_back(forward.window());
      std::copy_n(&bestSource[sources.window.begin], sources.window.size(), sources.values.begin());
    }
    for (int day = days.end - 1; day >= days.begin; --day) {
      if (day < lastDay) state = static_cast<int>(sourceOfNext[day - days.begin].at(state));
      path[day] = forward.lattice().logVariance(0, state) + forward.logVarianceShift(day);
    }
  }
  return {{{"logVariance", std::move(path)}}, {}};
}

}  // namespace volgrid
