// The recursion at one draw, with neighbouring states in the lanes of a vector: a block of states.
#pragma once

#include "diagonals.h"
#include "forward.h"
#include "trail.h"

namespace volgrid {

template <class V>
class Across final : public Recursion {
 public:
  static constexpr int kWidth = kLanes<V>;

  Across(const Setting& setting, const Parameters& draw, double y0)
      : draw_(draw),
        resolution_(setting.resolution),
        axis_(Axis::of(setting, draw)),
        lattice_(axis_, setting.centre),
        dynamics_(Draws<V>::shared(draw),
                  [&](int /*lane*/) {
                    return Ruler{axis_.anchor, axis_.spacing};
                  }),
        emission_(*setting.family, lattice_, Draws<V>::shared(draw)),
        plain_(bandOf(draw.sigma)),
        leverage_(bandOf(draw.transitionSd())),
        diagonals_(plain_.shock(), lattice_.points(),
                   dynamics_.reversion(broadcast<V>(-axis_.middle))[0], draw.phi),
        predicted_(lattice_.points()),
        weights_(lattice_.points()),
        rowLength_((lattice_.points() + 2) | 1),
        arrivals_(static_cast<std::size_t>(kWidth) * rowLength_),
        lag_(y0) {
    start();
  }

  const Axis& axis() const override { return axis_; }
  Window window() const override {
    return Window{blocks_.begin * kWidth, blocks_.end * kWidth}.within(axis_.points);
  }
  double lag() const override { return lag_; }
  const double* predicted() const override { return reinterpret_cast<double*>(predicted_.data()); }
  const double* weights() const override { return reinterpret_cast<double*>(weights_.data()); }

  void start() override {
    const LatticeGaussian<V> stationary(
        std::sqrt(-2 * std::log(resolution_.upperCut)),
        [&](int /*lane*/) { return draw_.stationarySd() / axis_.spacing; });
    const V centre = broadcast<V>((draw_.mu - axis_.anchor) / axis_.spacing);
    blocks_ = blocksOf(stationary.span(centre, axis_.middle).within(axis_.points));
    for (int block = blocks_.begin; block < blocks_.end; ++block) {
      predicted_[block] = onAxis(block, stationary.row(centre - positions(block)).at(0));
    }
  }

  Evidence observe(double y, double meanShift, double logVarianceShift) override {
    Evidence evidence{0, 0};
    V totals{};
    scores_ = nullptr;
    if (std::isnan(y)) {
      for (int block = blocks_.begin; block < blocks_.end; ++block) {
        totals += weights_[block] = predicted_[block];
      }
    } else {
      const Shift<V> shift{broadcast<V>(meanShift * emission_.inverseUnit()),
                           broadcast<V>(logVarianceShift)};
      const auto lanes =
          emission_.weigh(y, lag_, shift, blocks_, predicted_.data(), weights_.data());
      evidence.shift = largestLane(lanes.shift);
      totals = lanes.total;
      // After an extreme return, each lane comes with a scale of its own.
      if (anyAbove(broadcast<V>(evidence.shift), lanes.shift)) {
        const V scale = exp2Of(lanes.shift - evidence.shift);
        for (int block = blocks_.begin; block < blocks_.end; ++block) weights_[block] *= scale;
        totals *= scale;
      }
      scores_ = emission_.scores();
    }
    lag_ = lagAfter(y);
    total_ = evidence.total = std::max(sumOfLanes(totals), kTiny<V>);
    return evidence;
  }

  void advance() override {
    advanceBy([](V a, V b) { return a + b; });
  }

  // With the best move into each state in place of the sum: Viterbi's recursion.
  void advanceByBestMove() {
    advanceBy([](V a, V b) { return maximum(a, b); });
  }

  void restore(const Snapshot& snapshot) override {
    lag_ = snapshot.lag;
    const int first = snapshot.firstState;
    blocks_ = blocksOf({first, first + static_cast<int>(snapshot.predicted.size())});
    predicted_[blocks_.begin] = predicted_[blocks_.end - 1] = V{};
    std::copy(snapshot.predicted.begin(), snapshot.predicted.end(),
              reinterpret_cast<double*>(predicted_.data()) + first);
  }

  // Keeps what bestSource() needs of the day that was last observed.
  void record(Trail<V>& weights, Trail<V>& scores) const {
    weights.add(blocks_, [&](int block) { return weights_[block] * (1 / total_); });
    scores.add(scores_ != nullptr ? blocks_ : Window{}, [&](int block) { return scores_[block]; });
  }

  // The state of a recorded day that best explains being in `target` the day after, if there is
  // one.
  int bestSource(Window blocks, const V* weights, const V* scores,
                 std::optional<int> target) const {
    const LatticeGaussian<V>& shock = (scores != nullptr ? leverage_ : plain_).shock();
    int best = blocks.begin * kWidth;
    double highest = 0;
    for (int block = blocks.begin; block < blocks.end; ++block) {
      V value = weights[block];
      if (!anyAbove(value, broadcast<V>(highest))) continue;
      if (target) {
        value *= shock.row(positions(block) + moveOf(block, scores)).at(*target - axis_.middle);
      }
      for (int lane = 0; lane < kWidth; ++lane) {
        if (value[lane] <= highest) continue;
        highest = value[lane];
        best = block * kWidth + lane;
      }
    }
    return best;
  }

 private:
  static Window blocksOf(Window states) {
    return {states.begin / kWidth, (states.end + kWidth - 1) / kWidth};
  }

  // A move is named by where the block's first state lands, which may be just below the axis.
  MovingBand<V> bandOf(double sd) const {
    return {{resolution_.band, [&](int /*lane*/) { return sd / axis_.spacing; }},
            lattice_.points(),
            kWidth,
            {1 - kWidth, axis_.points}};
  }

  V positions(int block) const {
    return fromLanes<V>([](int lane) { return lane; }) +
           static_cast<double>(block * kWidth - axis_.middle);
  }

  // The last block may run on past the axis.
  V onAxis(int block, V values) const {
    return positions(block) < static_cast<double>(axis_.points - axis_.middle) ? values : V{};
  }

  V moveOf(int block, const V* scores) const {
    return scores != nullptr ? dynamics_.move(positions(block), scores[block])
                             : dynamics_.reversion(positions(block));
  }

  // Moves that land `offset` states into a block gather in that row, so that stores stay aligned.
  V& arrival(int offset, int block) const { return arrivals_[offset * rowLength_ + block + 1]; }

  template <class Combine>
  void advanceBy(const Combine& combine) {
    const Window sources = trimmed(blocks_, weights_.data(), broadcast<V>(total_), resolution_);
    blocks_ = scores_ == nullptr ? diagonals_.apply(sources, weights_.data(), 1 / total_,
                                                    predicted_.data(), combine)
                                 : Window{};
    if (blocks_.size() == 0) moveByBand(sources, combine);
    predicted_[blocks_.end - 1] = onAxis(blocks_.end - 1, predicted_[blocks_.end - 1]);
    blocks_ = trimmed(blocks_, predicted_.data(), broadcast<V>(1), resolution_);
  }

  template <class Combine>
  void moveByBand(Window sources, const Combine& combine) {
    MovingBand<V>& band = scores_ != nullptr ? leverage_ : plain_;
    const Window landings =
        band.prepare(sources, positions(sources.begin),
                     [&](int block, V /*position*/) { return moveOf(block, scores_); });
    blocks_ = blocksOf(Window{landings.begin, landings.end + kWidth - 1}.within(axis_.points));
    band.startRows(sources);
    const double scale = 1 / total_;
    // A zero that the compiler cannot see, or it calls memset, which is slow for so little.
    const V zero = broadcast<V>(scale * 0);
    for (int block = blocks_.begin - 1; block < blocks_.end; ++block) {
      for (int offset = 0; offset < kWidth; ++offset) arrival(offset, block) = zero;
    }
    for (int block = sources.begin; block < sources.end; ++block) {
      band.forEachMove(
          block,
          [&](int landing, V mass) {
            const auto raised = static_cast<unsigned>(landing + kWidth);
            V& sum =
                arrival(static_cast<int>(raised % kWidth), static_cast<int>(raised / kWidth) - 1);
            sum = combine(sum, mass);
          },
          weights_[block] * scale);
    }
    for (int block = blocks_.begin; block < blocks_.end; ++block) {
      V sum = zero;
      for (int offset = 0; offset < kWidth; ++offset) {
        V part;
        std::memcpy(&part, reinterpret_cast<double*>(&arrival(offset, block)) - offset,
                    sizeof part);
        sum = combine(sum, part);
      }
      predicted_[block] = sum;
    }
  }

  Parameters draw_;
  Resolution resolution_;
  Axis axis_;
  Lattice<V> lattice_;
  Dynamics<V> dynamics_;
  Emission<V> emission_;
  MovingBand<V> plain_;
  MovingBand<V> leverage_;
  Diagonals<V> diagonals_;
  Buffer<V> predicted_;
  Buffer<V> weights_;
  std::ptrdiff_t rowLength_;
  Buffer<V> arrivals_;
  const V* scores_ = nullptr;
  Window blocks_;
  double total_ = 1;
  double lag_;
};

template <class V>
std::vector<double> viterbi(const Problem& problem, const Work& work) {
  const Parameters& draw = problem.draws.front();
  Across<V> across(problem.setting, draw, problem.y0);
  const Regression<V> regression(problem.regressors, Draws<V>::shared(draw));
  const auto observe = [&](int day) {
    const Shift<V> shift = regression.on(day);
    across.observe(problem.returns[day], shift.mean[0], shift.logVariance[0]);
  };
  std::vector<Snapshot> starts{across.save()};
  for (int day = 0; day < (blockCount(problem) - 1) * kBlockDays; ++day) {
    work.stopIfCancelled();
    observe(day);
    across.advanceByBestMove();
    if ((day + 1) % kBlockDays == 0) starts.push_back(across.save());
  }

  std::vector<double> path(problem.returns.size());
  std::optional<int> state;
  Trail<V> weights;
  Trail<V> scores;
  for (int block = blockCount(problem) - 1; block >= 0; --block) {
    work.stopIfCancelled();
    const Window days = daysOfBlock(problem, block);
    across.restore(starts[block]);
    weights.clear();
    scores.clear();
    for (int day = days.begin; day < days.end; ++day) {
      observe(day);
      across.record(weights, scores);
      across.advanceByBestMove();
    }
    for (int entry = days.size() - 1; entry >= 0; --entry) {
      const int day = days.begin + entry;
      state = across.bestSource(weights.window(entry), weights.at(entry), scores.at(entry), state);
      path[day] = across.axis().logVariance(*state) + regression.on(day).logVariance[0];
    }
  }
  return path;
}

}  // namespace volgrid
