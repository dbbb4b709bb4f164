#include "masses.h"

#include <array>
#include <cmath>
#include <numeric>

#include "../hash.h"

namespace volgrid {

void Masses::normalise() {
  const double total = std::accumulate(values.begin(), values.end(), 0.0);
  if (total == 0) return;
  for (double& value : values) value /= total;
}

double Masses::sd() const {
  double first = 0;
  double second = 0;
  double state = 0;
  for (const double value : values) {
    first += value * state;
    second += value * state * state;
    ++state;
  }
  return std::sqrt(std::max(0.0, second - first * first));
}

std::vector<double> Masses::sampleStates(std::size_t count, std::uint32_t seed) const {
  std::vector<double> covered(values.size());
  std::partial_sum(values.begin(), values.end(), covered.begin());
  std::vector<double> states(count);
  std::uint32_t turn = mixed(seed);
  for (double& state : states) {
    const double share = (turn += kGoldenRatio) * 0x1p-32 * covered.back();
    state = window.begin +
            (std::upper_bound(covered.begin(), covered.end() - 1, share) - covered.begin());
  }
  return states;
}

// Lagrange's cubic through the four nearest states, which keeps the first three moments.
Masses Masses::shifted(double states) const {
  if (states == 0) return *this;
  states = std::isnan(states) ? 0 : std::clamp(states, -kFarthestShift, kFarthestShift);
  const int whole = static_cast<int>(std::floor(states));
  const double t = states - whole;
  const std::array<double, 4> weights{-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                                      -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6};
  Masses moved({window.begin + whole - 1, window.end + whole + 2});
  for (std::size_t from = 0; from < values.size(); ++from) {
    for (std::size_t k = 0; k < weights.size(); ++k)
      moved.values[from + k] += weights[k] * values[from];
  }
  // Only the far tails, which fall faster than any cubic, can come out negative.
  for (double& value : moved.values) value = std::max(value, 0.0);
  return moved;
}

}  // namespace volgrid
