// The risk of books in each period of a backtest.
#pragma once

#include "market.h"

namespace volgrid {

struct Periods {
  std::vector<double> scores;        // of the days that follow the plan's state
  std::vector<std::size_t> origins;  // the day among those that each period starts on
  std::vector<double> positions;     // by period, then by book, then by asset
  std::vector<double> losses;        // by period, then by book: what happened
  std::vector<double> levels;
};

// VaR and ES by period, book and level; the share of each forecast below what was lost; and the
// copula's log density of each day.
Result eachBookPeriod(const MarketPlan& plan, const Periods& periods, const Work& work);

}  // namespace volgrid
