// The plain values that every native routine takes.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "../constants.h"
#include "parameters.h"

namespace volgrid {

// How finely the recursion follows the log variance. The caller chooses and verifies it.
struct Resolution {
  double spacing;   // between states, in transition SDs
  double band;      // longest move in a day, in transition SDs
  double reach;     // half the lattice, in stationary SDs
  double lowerCut;  // states at the low end are dropped below this probability
  double upperCut;  // likewise at the high end, where a crash can revive them
  bool singlePrecision;
};

// States at the midpoints of equal intervals. Zero points asks for an automatic lattice.
struct Grid {
  int points = 0;
  double lower = 0;
  double upper = 0;

  bool automatic() const { return points == 0; }
  double spacing() const { return (upper - lower) / points; }
  double midpoint(double state) const { return lower + (state + 0.5) * spacing(); }
};

struct Family;

struct Setting {
  const Family* family;
  Resolution resolution;
  Grid grid;
  double centre;  // a typical log variance, subtracted to keep the arithmetic near one
};

// A column that shifts the mean or the log variance. It may run on past the last return.
struct Regressor {
  std::string name;
  bool inMean;
  std::vector<double> values;  // as given, less `centre`, over `unit`
  double centre = 0;
  double unit = 1;

  // For one of the averages, whose value as given is 2 log(average).
  double averageOn(std::size_t day) const { return std::exp((centre + unit * values[day]) / 2); }
};

// The regressor that holds the log of the days that each return spans, after a halt.
constexpr const char* kSpan = "span";

// A missing return adds nothing to the next day's mean.
inline double lagAfter(double y) { return std::isnan(y) ? 0 : y; }

// A run of days, filtered from the stationary distribution.
struct Span {
  std::size_t begin;
  std::size_t end;
};

struct Problem {
  Setting setting;
  std::vector<double> returns;  // NaN is a missing return
  double y0;
  std::vector<Parameters> draws;
  std::vector<Regressor> regressors;
  std::size_t firstScored = 0;  // the days before it only bring the filter up to date
  // Each gets a likelihood. One that carries on from the last costs only its further days.
  std::vector<Span> spans{};
  bool byMoments = false;       // in place of the grid, in single precision
  double allowance = INFINITY;  // of work for all the draws, after which they are abandoned

  double lagOn(std::size_t day) const { return day == 0 ? y0 : lagAfter(returns[day - 1]); }
};

}  // namespace volgrid
