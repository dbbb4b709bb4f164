#include "origin.h"

namespace volgrid {

std::unique_ptr<Paths> Origin::startPaths(const Problem& problem, const PathPlan& plan,
                                          std::size_t count, std::uint32_t firstPath) const {
  std::vector<double> logVariances = predicted.sampleStates(count, plan.seed ^ firstPath);
  for (double& value : logVariances) value = ruler.origin + value * ruler.unit;
  return std::unique_ptr<Paths>(plan.kernel.startPaths(
      {problem, *draw, plan.memory, innovation->tables().shockTable(), day, lag,
       std::move(logVariances), plan.seed, firstPath, plan.simpleUnit}));
}

Origin originOf(const Snapshot& snapshot, const Axis& axis, const Parameters& draw,
                const Innovation& innovation, std::size_t day) {
  const int first = snapshot.firstState;
  Masses predicted({first, first + static_cast<int>(snapshot.predicted.size())});
  predicted.values = snapshot.predicted;
  predicted.normalise();
  return {&draw,        &innovation,          day,
          snapshot.lag, std::move(predicted), {axis.logVariance(0), axis.spacing}};
}

}  // namespace volgrid
