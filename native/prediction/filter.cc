#include "filter.h"

#include <numeric>
#include <stdexcept>

namespace volgrid {
namespace {

// The share of the filtered probability that may rest on doubtful states unremarked.
constexpr double kToleratedShare = 1e-3;

// Predicted probabilities near the cut have themselves lost paths to it.
double leastTrusted(const Resolution& resolution) { return std::pow(resolution.upperCut, 0.75); }

Setting centredOn(Setting setting, const Parameters& parameters) {
  setting.centre = parameters.mu;
  return setting;
}

}  // namespace

Filter::Filter(const Kernel& kernel, const Setting& setting, const Parameters& parameters,
               double y0)
    : parameters_(parameters),
      mean_(&parameters),
      innovation_(*setting.family, parameters),
      recursion_(kernel.startRecursion(centredOn(setting, parameters), parameters, y0)),
      resolution_(setting.resolution),
      trustedProbability_(leastTrusted(resolution_)),
      scales_(recursion_->axis().points) {}

double Filter::scaleOf(int state) {
  double& scale = scales_[state];
  if (scale == 0) {
    scale = std::exp(std::clamp(recursion_->axis().logVariance(state), -600.0, 600.0) / 2);
  }
  return scale * scaleFactor_;
}

void Filter::expect(const Shift<double>& shift) {
  if (shift.mean == shift_.mean && shift.logVariance == shift_.logVariance) return;
  shift_ = shift;
  scaleFactor_ = std::exp(shift.logVariance / 2);
  predictive_.components.clear();
}

Recursion::Evidence Filter::observe(double y) {
  return recursion_->observe(y, shift_.mean, shift_.logVariance);
}

const Predictive& Filter::predictive() {
  std::vector<Component>& components = predictive_.components;
  if (!components.empty()) return predictive_;
  const Window window = recursion_->window();
  const double* const predicted = recursion_->predicted();
  const double lag = recursion_->lag();
  double total = 0;
  for (int state = window.begin; state < window.end; ++state) total += predicted[state];
  for (int state = window.begin; state < window.end; ++state) {
    const double scale = scaleOf(state);
    components.push_back(
        {predicted[state] / total, mean_.at(lag, scale) + shift_.mean, scale, &innovation_});
  }
  return predictive_;
}

Filter::Step Filter::update(double y) {
  Step step{NAN, NAN, shift_.logVariance, 0, false};
  if (!std::isnan(y)) step.pseudoResidual = predictive().pseudoResidual(y);
  const auto evidence = observe(y);
  if (!std::isnan(y)) {
    step.logDensity = std::log(evidence.total) + evidence.shift * kLn2 - parameters_.mu / 2;
  }
  const Window window = recursion_->window();
  const Axis& axis = recursion_->axis();
  const double* const predicted = recursion_->predicted();
  const double* const weights = recursion_->weights();
  double doubtful = 0;
  for (int state = window.begin; state < window.end; ++state) {
    const double probability = weights[state] / evidence.total;
    step.logVariance += probability * axis.logVariance(state);
    step.volatility += probability * scaleOf(state);
    const bool atEdge = state == 0 || state == axis.points - 1;
    if (atEdge || predicted[state] < trustedProbability_) doubtful += probability;
  }
  step.extreme = !advance() || doubtful > kToleratedShare;
  return step;
}

void Filter::absorb(double y) {
  observe(y);
  advance();
}

bool Filter::advance() {
  predictive_.components.clear();
  recursion_->advance();
  const Window window = recursion_->window();
  const double* const predicted = recursion_->predicted();
  for (int state = window.begin; state < window.end; ++state) {
    if (predicted[state] > trustedProbability_) return true;
  }
  recursion_->start();
  return false;
}

bool holdsProbability(const Snapshot& snapshot, const Resolution& resolution) {
  const std::vector<double>& predicted = snapshot.predicted;
  const auto isProbability = [](double value) { return value >= 0 && value <= 2; };
  return std::all_of(predicted.begin(), predicted.end(), isProbability) &&
         std::accumulate(predicted.begin(), predicted.end(), 0.0) > leastTrusted(resolution);
}

void Filter::restore(const Snapshot& snapshot) {
  const bool fits = std::isfinite(snapshot.lag) && snapshot.firstState >= 0 &&
                    snapshot.firstState + snapshot.predicted.size() <= scales_.size();
  if (!fits || !holdsProbability(snapshot, resolution_))
    throw std::invalid_argument("the probabilities do not fit the lattice");
  recursion_->restore(snapshot);
  predictive_.components.clear();
}

}  // namespace volgrid
