// The copula on days that happened.
#pragma once

#include "../kernel/kernel.h"
#include "../prediction/innovation.h"
#include "../result.h"

namespace volgrid {

struct CopulaState {
  Square slow;
  double marketTerm;
};

// The tables of a plain Student-t.
std::unique_ptr<Symmetric> studentT(double nu);
double tScoreOf(const ShockTable& law, double normalScore);
// `scores` has a normal score for each of `assets`, day after day.
TScores toTScores(const std::vector<double>& scores, std::size_t assets, double nu);

// Each candidate's log density of each day, from the target, one candidate after another.
Result copulaDensities(const CopulaTarget& target, const std::vector<CopulaParameters>& candidates,
                       const std::vector<double>& scores, const Kernel& kernel, const Work& work);

// Gives each day's log density, the last state, and the next day's correlations. `atOrigin` sees
// the state before each of the days in `origins`, which rise.
Result advanceCopula(const CopulaTarget& target, const CopulaParameters& parameters,
                     const CopulaState& state, const std::vector<double>& scores, const Work& work,
                     const std::vector<std::size_t>& origins = {},
                     const std::function<void(CopulaState)>& atOrigin = {});

// The slow part with the market term.
Square covariancesOf(const CopulaTarget& target, const CopulaState& state);

}  // namespace volgrid
