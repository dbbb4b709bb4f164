#include "filter.h"

#include <numeric>
#include <stdexcept>

namespace volgrid {
namespace {

// The share of the filtered probability that may rest on doubtful states unremarked.
constexpr double kToleratedShare = 1e-3;

Setting centredOn(Setting setting, const Parameters& parameters) {
  setting.centre = parameters.mu;
  return setting;
}

}  // namespace

Filter::Filter(const Setting& setting, const Parameters& parameters, double y0)
    : parameters_(parameters),
      mean_(&parameters),
      innovation_(*setting.family, parameters),
      forward_(centredOn(setting, parameters), &parameters, y0),
      // Predicted probabilities near the cut have themselves lost paths to it.
      trustedProbability_(std::pow(setting.resolution.upperCut, 0.75)),
      scales_(forward_.lattice().points()) {}

double Filter::scaleOf(int state) {
  double& scale = scales_[state];
  if (scale == 0) {
    scale = std::exp(std::clamp(forward_.lattice().logVariance(0, state), -600.0, 600.0) / 2);
  }
  return scale * scaleFactor_;
}

void Filter::expect(const Shift<double>& shift) {
  if (shift.mean == shift_.mean && shift.logVariance == shift_.logVariance) return;
  shift_ = shift;
  scaleFactor_ = std::exp(shift.logVariance / 2);
  predictive_.components.clear();
}

Forward<double>::Evidence Filter::observe(double y) {
  return forward_.observe(y, {shift_.mean * forward_.inverseUnit(), shift_.logVariance});
}

const Predictive& Filter::predictive() {
  std::vector<Component>& components = predictive_.components;
  if (!components.empty()) return predictive_;
  const Window window = forward_.window();
  double total = 0;
  for (int state = window.begin; state < window.end; ++state) total += forward_.predicted(state);
  for (int state = window.begin; state < window.end; ++state) {
    const double scale = scaleOf(state);
    components.push_back({forward_.predicted(state) / total,
                          mean_.at(forward_.lag(), scale) + shift_.mean, scale, &innovation_});
  }
  return predictive_;
}

Filter::Step Filter::update(double y) {
  Step step{NAN, NAN, shift_.logVariance, 0, false};
  if (!std::isnan(y)) step.pseudoResidual = predictive().pseudoResidual(y);
  const auto evidence = observe(y);
  if (!std::isnan(y)) {
    step.logDensity =
        std::log(evidence.total) + evidence.shift * kLn2 - forward_.lattice().centre() / 2;
  }
  double doubtful = 0;
  for (int state = forward_.window().begin; state < forward_.window().end; ++state) {
    const double probability = forward_.filtered(state);
    step.logVariance += probability * forward_.lattice().logVariance(0, state);
    step.volatility += probability * scaleOf(state);
    const bool atEdge = state == 0 || state == forward_.lattice().points() - 1;
    if (atEdge || forward_.predicted(state) < trustedProbability_) doubtful += probability;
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
  forward_.advance();
  for (int state = forward_.window().begin; state < forward_.window().end; ++state) {
    if (forward_.predicted(state) > trustedProbability_) return true;
  }
  forward_.startFromStationary(&parameters_);
  return false;
}

void Filter::restore(const Snapshot& snapshot) {
  const std::vector<double>& predicted = snapshot.predicted;
  const auto isProbability = [](double value) { return value >= 0 && value <= 2; };
  const bool valid = std::isfinite(snapshot.lag) && snapshot.firstState >= 0 &&
                     snapshot.firstState + predicted.size() <= scales_.size() &&
                     std::all_of(predicted.begin(), predicted.end(), isProbability) &&
                     std::accumulate(predicted.begin(), predicted.end(), 0.0) > trustedProbability_;
  if (!valid) throw std::invalid_argument("the probabilities do not fit the lattice");
  forward_.restore(snapshot);
  predictive_.components.clear();
}

}  // namespace volgrid
