#include "origin.h"

namespace volgrid {

std::unique_ptr<Paths> Origin::startPaths(const Problem& problem, const PathPlan& plan,
                                          std::size_t count, std::uint32_t firstPath) const {
  std::vector<double> logVariances = predicted.sampleStates(count, plan.seed ^ firstPath);
  for (double& value : logVariances) value = ruler.origin + value * ruler.unit;
  const std::shared_ptr<ShockSource> source(
      plan.kernel.startShocks(plan.seed, firstPath, count, !plan.memory.rangeRatios.empty()));
  return std::unique_ptr<Paths>(
      plan.kernel.startPaths({problem, *draw, plan.memory, innovation->shockTable(), day, lag,
                              std::move(logVariances), source, plan.simpleUnit}));
}

Origin originOf(const Filter& filter, const Parameters& draw, std::size_t day) {
  const Recursion& recursion = filter.recursion();
  Masses predicted(recursion.window());
  predicted.values = recursion.save().predicted;
  predicted.normalise();
  const Ruler ruler{recursion.axis().logVariance(0), recursion.axis().spacing};
  return {&draw, &filter.innovation(), day, recursion.lag(), std::move(predicted), ruler};
}

}  // namespace volgrid
