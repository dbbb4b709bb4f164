// The distributions of the innovations: symmetric scale mixtures of normals, at unit scale.
#pragma once

#include <gsl/gsl_rng.h>

#include <cmath>
#include <string>

#include "../constants.h"

namespace volgrid {

struct Family {
  const char* name;
  bool hasNu;
  double nuPole;     // the formulas are smooth in log(nu - nuPole)
  double nuLowest;   // the least nu accepted
  double cuspBelow;  // under this nu, no polynomial follows the density at zero
  int nuNodes;       // tables for each unit of log nu that it takes to interpolate to 1e-6

  // These three take z >= 0.
  double (*logDensity)(double z, double nu);
  double (*logTail)(double z, double nu);     // log P(e > z)
  double (*tailMoment)(double z, double nu);  // E[e; e > z], infinite if there is no mean
  double (*variance)(double nu);              // infinite if there is none
  double (*drawScale)(const gsl_rng* random, double nu);  // lambda^(-1/2)

  // q = Phi^-1(F(z)), the normal shock with the same rank as z.
  double normalScore(double z, double nu) const;
};

const Family& familyNamed(const std::string& name);

}  // namespace volgrid
