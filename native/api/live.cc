#include "live.h"

namespace volgrid {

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
  for (const double y : request.numbers("returns")) filter_.absorb(requireReturn(y));
}

double LiveFilter::quantile(double probability) {
  return filter_.predictive().quantile(requireProbability(probability));
}

double LiveFilter::tailMean(double probability) {
  return filter_.predictive().tailMean(probability, quantile(probability));
}

Result LiveFilter::save() const {
  const Snapshot snapshot = filter_.forward().save();
  return {{{"predicted", snapshot.predicted}},
          {{"lag", snapshot.lag}, {"firstState", snapshot.firstState}}};
}

void LiveFilter::restore(const Request& state) {
  filter_.restore({state.number("lag", -kLargestReturn, kLargestReturn),
                   state.integer("firstState", 0, 1 << 24), state.numbers("predicted")});
}

}  // namespace volgrid
