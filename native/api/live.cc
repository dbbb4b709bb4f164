#include "live.h"

namespace volgrid {

void LiveFilter::expect(double mean, double logVariance) {
  if (!(std::abs(mean) <= kLargestReturn && std::abs(logVariance) <= kLargestLogVariance)) {
    refuse("shift");
  }
  filter_.expect({mean, logVariance});
}

Result LiveFilter::update(double y) {
  const Filter::Step step = filter_.update(requireReturn(y));
  return {{},
          {{"logDensity", step.logDensity},
           {"pseudoResidual", step.pseudoResidual},
           {"logVariance", step.logVariance},
           {"volatility", step.volatility},
           {"extreme", step.extreme ? 1 : 0}}};
}

void LiveFilter::absorb(const Request& request) {
  const std::vector<double> returns = request.numbers("returns");
  const std::vector<double> means = request.numbers("means");
  const std::vector<double> logVariances = request.numbers("logVariances");
  if (means.size() != returns.size() || logVariances.size() != returns.size()) refuse("shift");
  for (std::size_t day = 0; day < returns.size(); ++day) {
    expect(means[day], logVariances[day]);
    filter_.absorb(requireReturn(returns[day]));
  }
}

double LiveFilter::quantile(double probability) {
  return filter_.predictive().quantile(requireProbability(probability));
}

double LiveFilter::tailMean(double level, bool upper) {
  return filter_.predictive().tailMean(level, quantile(upper ? 1 - level : level), upper);
}

Result LiveFilter::risk(const Request& request) {
  const std::atomic<bool> never{false};
  Result result;
  append(result, "next", filter_.predictive().summarise(request.risk(), {1, &never}));
  return result;
}

Result LiveFilter::save() const {
  const Snapshot snapshot = filter_.recursion().save();
  return {{{"predicted", snapshot.predicted}},
          {{"lag", snapshot.lag}, {"firstState", snapshot.firstState}}};
}

void LiveFilter::restore(const Request& state) {
  filter_.restore({state.number("lag", -kLargestReturn, kLargestReturn),
                   state.integer("firstState", 0, 1 << 24), state.numbers("predicted")});
}

}  // namespace volgrid
