// Runs the recursion over a whole series for one vector of draws.
#pragma once

#include "forward.h"

namespace volgrid {

// A running product as mantissa and exponent, which saves a logarithm a day.
template <class V>
class LogProduct {
 public:
  // Written out, because clang compiles an implicit constructor for the baseline instruction set.
  LogProduct() : mantissa_(broadcast<V>(1)), smallest_(mantissa_) {}

  void multiply(V factor, V log2Factor) {
    constexpr auto kMantissaMask = (typename Lanes<V>::Word{1} << kMantissaBits<V>)-1;
    const auto product = bitCast<Bits<V>>(mantissa_ * factor);
    exponents_ += product >> kMantissaBits<V>;
    mantissa_ = bitCast<V>((product & kMantissaMask) | bitCast<Bits<V>>(broadcast<V>(1)));
    smallest_ = minimum(smallest_, factor);
    ++count_;
    if (anyAbove(magnitude(log2Factor), V{})) {
      for (int lane = 0; lane < kLanes<V>; ++lane) shifts_[lane] += laneOf(log2Factor, lane);
    }
  }

  double log(int lane) const {
    if (!(laneOf(smallest_, lane) > kTiny<V>)) return -std::numeric_limits<double>::infinity();
    const double exponent =
        static_cast<double>(laneOf(exponents_, lane)) - count_ * kExponentBias<V>;
    return (exponent + shifts_[lane]) * kLn2 + std::log(double{laneOf(mantissa_, lane)});
  }

 private:
  V mantissa_;
  V smallest_;
  Bits<V> exponents_{};
  double count_ = 0;
  std::array<double, kLanes<V>> shifts_{};
};

template <class V>
void runLanes(const Problem& problem, const std::vector<Span>& spans, const Parameters* draws,
              const Work& work, Meter& meter, DrawResult* results) {
  // An ordinary day has 15 states at a cost of 14, and a double costs more than twice a single.
  constexpr double kWorkOfCost = kLanes<V> * (kSingle<V> ? 1 : 2.6) / (15 * 14);
  constexpr double kMeteredAtOnce = 1e5;
  Forward<V> forward(problem.setting, draws, problem.y0);
  const Lattice<V>& lattice = forward.lattice();
  const Regression<V> regression(problem.regressors, draws, forward.inverseUnit());
  LogProduct<V> likelihood;
  Window visited = forward.window();
  Span done{0, 0};
  double observed = 0;
  double states = 0;
  double unmetered = 0;
  for (const Span& span : spans) {
    if (span.begin != done.begin || span.end < done.end) {
      forward.start(problem.lagOn(span.begin));
      likelihood = {};
      observed = 0;
      done.end = span.begin;
    }
    for (std::size_t day = done.end; day < span.end; ++day) {
      const double y = problem.returns[day];
      work.stopIfCancelled();
      const int size = forward.window().size();
      states += size;
      visited = visited.joined(forward.window());
      const auto evidence = forward.observe(y, regression.on(day));
      forward.advance();
      unmetered += size * forward.costOfState();
      if (unmetered > kMeteredAtOnce) {
        if (!meter.add(std::exchange(unmetered, 0) * kWorkOfCost)) return;
      }
      if (day < problem.firstScored) continue;
      likelihood.multiply(evidence.total, evidence.shift);
      observed += std::isnan(y) ? 0 : 1;
    }
    done = span;
    for (int lane = 0; lane < kLanes<V>; ++lane) {
      results[lane].logLikelihoods.push_back(likelihood.log(lane) -
                                             observed * lattice.centre() / 2);
    }
  }
  meter.add(unmetered * kWorkOfCost);
  const Window window = forward.window();
  for (int lane = 0; lane < kLanes<V>; ++lane) {
    DrawResult& result = results[lane];
    result.visited = {visited.size(), lattice.logVariance(lane, visited.begin - 0.5),
                      lattice.logVariance(lane, visited.end - 0.5)};
    result.meanStates = states / static_cast<double>(problem.returns.size());
    result.last = {forward.lag(), window.begin, std::vector<double>(window.size())};
    for (int k = 0; k < window.size(); ++k) {
      result.last.predicted[k] = forward.predicted()[window.begin + k][lane];
    }
  }
}

}  // namespace volgrid
