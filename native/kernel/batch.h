// Runs the recursion over a whole series for one vector of draws.
#pragma once

#include "forward.h"
#include "paths.h"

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
void runLanes(const Problem& problem, const Parameters* draws, const Work& work,
              DrawResult* results) {
  Forward<V> forward(problem.setting, draws, problem.y0);
  const Regression<V> regression(problem.regressors, draws, forward.inverseUnit());
  LogProduct<V> likelihood;
  Window visited = forward.window();
  double observed = 0;
  double states = 0;
  for (std::size_t day = 0; day < problem.returns.size(); ++day) {
    const double y = problem.returns[day];
    work.stopIfCancelled();
    states += forward.window().size();
    visited = visited.joined(forward.window());
    const auto evidence = forward.observe(y, regression.on(day));
    forward.advance();
    if (day < problem.firstScored) continue;
    likelihood.multiply(evidence.total, evidence.shift);
    observed += std::isnan(y) ? 0 : 1;
  }
  const Lattice<V>& lattice = forward.lattice();
  for (int lane = 0; lane < kLanes<V>; ++lane) {
    results[lane] = {likelihood.log(lane) - observed * lattice.centre() / 2,
                     {visited.size(), lattice.logVariance(lane, visited.begin - 0.5),
                      lattice.logVariance(lane, visited.end - 0.5)},
                     states / static_cast<double>(problem.returns.size())};
  }
}

template <int Bytes>
struct KernelOf {
  using Singles = typename VectorOf<float, Bytes>::Type;
  using Doubles = typename VectorOf<double, Bytes>::Type;

  static void run(const Problem& problem, const Parameters* draws, const Work& work,
                  DrawResult* results) {
    if (problem.setting.resolution.singlePrecision) {
      runLanes<Singles>(problem, draws, work, results);
    } else {
      runLanes<Doubles>(problem, draws, work, results);
    }
  }

  static Paths* startPaths(const PathRequest& request) { return new VectorPaths<Singles>(request); }
};

}  // namespace volgrid
