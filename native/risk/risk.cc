#include "risk.h"

namespace volgrid {

void append(Result& result, const std::string& name, const ReturnSummary& summary) {
  const auto add = [&](const char* field, const std::vector<double>& values) {
    std::vector<double>& column = result.columns[name + "." + field];
    column.insert(column.end(), values.begin(), values.end());
  };
  add("mean", {summary.mean});
  add("standardDeviation", {summary.standardDeviation});
  add("quantiles", summary.quantiles);
  add("bounds", summary.bounds);
  add("tailMeans", summary.tailMeans);
  add("tailGrowths", summary.tailGrowths);
}

}  // namespace volgrid
