// One draw of the parameters, and the names by which they arrive.
#pragma once

#include <array>
#include <cmath>
#include <vector>

namespace volgrid {

// A parameter that a model lacks is zero, which switches its term off.
struct Parameters {
  double beta0 = 0;
  double beta1 = 0;
  double beta2 = 0;
  double mu = 0;
  double phi = 0;
  double sigma = 0;
  double nu = 0;
  double skew = 0;
  double rho = 0;
  std::vector<double> coefficients;  // one for each regressor

  double stationarySd() const { return sigma / std::sqrt((1 - phi) * (1 + phi)); }
  double transitionSd() const { return sigma * std::sqrt((1 - rho) * (1 + rho)); }
};

// The recursion is defined from `lowest` to `highest`.
struct ParameterField {
  const char* name;
  double Parameters::*member;
  double lowest;
  double highest;
};

constexpr double kBelowOne = 1 - 0x1p-53;
// Squares of returns, and of coefficients, must stay finite.
constexpr double kLargestReturn = 1e100;
constexpr double kLargestLogVariance = 500;

inline constexpr std::array kParameterFields{
    ParameterField{"beta0", &Parameters::beta0, -kLargestReturn, kLargestReturn},
    ParameterField{"beta1", &Parameters::beta1, -kBelowOne, kBelowOne},
    ParameterField{"beta2", &Parameters::beta2, -kLargestReturn, kLargestReturn},
    ParameterField{"mu", &Parameters::mu, -kLargestLogVariance, kLargestLogVariance},
    ParameterField{"phi", &Parameters::phi, -kBelowOne, kBelowOne},
    ParameterField{"sigma", &Parameters::sigma, 1e-12, 100},
    ParameterField{"nu", &Parameters::nu, 0, 1e6},
    ParameterField{"skew", &Parameters::skew, -5, 5},
    ParameterField{"rho", &Parameters::rho, -kBelowOne, kBelowOne},
};

}  // namespace volgrid
