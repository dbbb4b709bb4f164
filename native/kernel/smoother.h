// The forward and backward passes with a draw in each lane.
#pragma once

#include "forward.h"
#include "trail.h"

namespace volgrid {

template <class V>
class TwoPasses {
 public:
  TwoPasses(const Problem& problem, const Parameters* draws)
      : problem_(problem),
        forward_(problem.setting, draws, problem.y0),
        regression_(problem.regressors, draws, forward_.inverseUnit()),
        gain_(forward_.lattice().points()),
        smoothed_(forward_.lattice().points()) {
    clear({0, forward_.lattice().points()}, gain_.data(), V{});
  }

  Forward<V>& forward() { return forward_; }
  Shift<V> shiftOn(int day) const { return regression_.on(day); }
  void observe(int day) { forward_.observe(problem_.returns[day], shiftOn(day)); }

  // Runs through `days` and back, calling take(day, window, filtered, smoothed) on the way back.
  // A later call carries on backwards from where this one ends.
  template <class Take>
  void run(Window days, const Take& take) {
    record(days);
    for (int entry = days.size() - 1; entry >= 0; --entry) {
      stepBack(entry);
      take(days.begin + entry, filtered_.window(entry), filtered_.at(entry), smoothed_.data());
    }
  }

 private:
  void record(Window days) {
    predicted_.clear();
    filtered_.clear();
    scores_.clear();
    for (int day = days.begin; day < days.end; ++day) {
      observe(day);
      const Window window = forward_.window();
      const V* const scores = forward_.scores();
      predicted_.add(window, [&](int state) { return forward_.predicted()[state]; });
      filtered_.add(window, [&](int state) { return forward_.filtered(state); });
      scores_.add(scores != nullptr ? window : Window{}, [&](int state) { return scores[state]; });
      forward_.advance();
    }
  }

  // smoothed[i] = filtered[i] sum over j of P(i, j) smoothed'[j] / predicted'[j]
  void stepBack(int entry) {
    const Window window = filtered_.window(entry);
    const V* const filtered = filtered_.at(entry);
    const V* const predicted = predicted_.at(entry);
    V* const smoothed = smoothed_.data();
    V* const gain = gain_.data();
    V total{};
    const auto take = [&](int state, V sum) { total += smoothed[state] = filtered[state] * sum; };
    if (gained_.size() == 0) {
      for (int state = window.begin; state < window.end; ++state) take(state, broadcast<V>(1));
    } else {
      forward_.forEachMean(window, scores_.at(entry), gain, take);
    }
    const V tiny = broadcast<V>(kTiny<V>);
    const V scale = 1 / maximum(total, tiny);
    clear(gained_, gain, scale);
    for (int state = window.begin; state < window.end; ++state) {
      smoothed[state] *= scale;
      gain[state] = smoothed[state] * reciprocal(maximum(predicted[state], tiny));
    }
    gained_ = window;
  }

  const Problem& problem_;
  Forward<V> forward_;
  Regression<V> regression_;
  Trail<V> predicted_;
  Trail<V> filtered_;
  Trail<V> scores_;
  Buffer<V> gain_;  // smoothed / predicted on the day after, and zero outside `gained_`
  Buffer<V> smoothed_;
  Window gained_;
};

template <class V>
class LaneSmoother : public Smoother {
 public:
  LaneSmoother(const Problem& problem, const Parameters* draws, int count, const Work& work)
      : counted_(fromLanes<V>([&](int lane) { return lane < count; })),
        problem_(problem),
        passes_(problem, draws) {
    Forward<V>& forward = passes_.forward();
    for (int day = 0;; ++day) {
      if (day % kBlockDays == 0) {
        work.stopIfCancelled();
        starts_.add(forward.window(), [&](int state) { return forward.predicted()[state]; });
        if (day / kBlockDays == blockCount(problem) - 1) break;
      }
      passes_.observe(day);
      forward.advance();
    }
  }

  std::vector<DayMasses> smooth(int block) override {
    const Window days = daysOfBlock(problem_, block);
    Forward<V>& forward = passes_.forward();
    forward.restore(starts_.window(block), starts_.at(block), problem_.lagOn(days.begin));
    const auto perState = static_cast<Real<V>>(1 / forward.lattice().spacing(0));
    std::vector<DayMasses> masses(days.size());
    passes_.run(days, [&](int day, Window window, const V* filtered, const V* smoothed) {
      const V shift = limited(passes_.shiftOn(day).logVariance * perState, kFarthestShift);
      masses[day - days.begin] = {summed(window, filtered, shift), summed(window, smoothed, shift)};
    });
    return masses;
  }

 private:
  // Each lane moves up by its own shift, as in Masses::shifted.
  Masses summed(Window window, const V* values, V shift) {
    if (!anyAbove(magnitude(shift), V{})) {
      Masses sum(window);
      for (int state = window.begin; state < window.end; ++state) {
        sum[state] = sumOfLanes(values[state] * counted_);
      }
      return sum;
    }
    const int least = static_cast<int>(std::floor(-largestLane(-shift))) - 1;
    const int most = static_cast<int>(std::floor(largestLane(shift))) + 2;
    Masses sum({window.begin + least, window.end + most});
    moved_.grow(sum.values.size());
    for (int k = 0; k < sum.window.size(); ++k) moved_[k] = V{};
    for (int move = least; move <= most; ++move) {
      const V d = minimum(magnitude(shift - static_cast<Real<V>>(move)), broadcast<V>(2));
      const V weight = counted_ * (d - 1) * (d - 2) * (d < 1 ? (d + 1) / 2 : (3 - d) / 6);
      V* const moved = moved_.data() + (move - least);
      for (int k = 0; k < window.size(); ++k) moved[k] += weight * values[window.begin + k];
    }
    for (int k = 0; k < sum.window.size(); ++k) sum.values[k] = sumOfLanes(maximum(moved_[k], V{}));
    return sum;
  }

  V counted_;
  const Problem& problem_;
  TwoPasses<V> passes_;
  Trail<V> starts_;
  Buffer<V> moved_;
};

}  // namespace volgrid
