// The calls on many assets, from their requests.
#pragma once

#include "calls.h"

namespace volgrid {

Computation prepareRanks(const Request& request);
Computation prepareLongRun(const Request& request);
Computation prepareCopulaDensities(const Request& request);
Computation prepareAdvanceCopula(const Request& request);
Computation prepareBookRisk(const Request& request);
Computation prepareJointScenarios(const Request& request);
Computation prepareEachBookPeriod(const Request& request);

}  // namespace volgrid
