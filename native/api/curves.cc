#include "curves.h"

#include "../kernel/curve.h"

namespace volgrid {
namespace {

double tabulated(const CurveTable<double>& table, bool isDensity, bool useCore, double z) {
  double value = table.at(z);
  if (useCore && table.hasCore() && z <= kCoreLimit) {
    table.forEachInCore(
        {0, 1}, [z](int /*state*/) { return z; },
        [&](int /*state*/, double /*z*/, double core) { value = isDensity ? core : z * core; });
  }
  return isDensity ? kLn2 * value : value;
}

Result curveAt(const Family& family, const Parameters& draw, const std::string& name, bool useCore,
               std::vector<double> values) {
  const auto mapped = [&](const auto& curve) {
    for (double& z : values) z = std::isnan(requireReturn(z)) ? z : curve(std::abs(z));
    return Result{{{"values", std::move(values)}}, {}};
  };
  if (name == "logDensity") return mapped([&](double z) { return family.logDensity(z, draw.nu); });
  if (name == "logTail") return mapped([&](double z) { return family.logTail(z, draw.nu); });
  if (name == "tailMoment") return mapped([&](double z) { return family.tailMoment(z, draw.nu); });
  const bool isDensity = name == "fastLogDensity";
  if (!isDensity && name != "fastNormalScore") refuse("curve");
  const CurveTable<double> table(family, isDensity ? Curve::kLog2Density : Curve::kNormalScore,
                                 &draw);
  return mapped([&](double z) { return tabulated(table, isDensity, useCore, z); });
}

}  // namespace

Computation prepareCurve(const Request& request) {
  return [family = &request.family(), draw = request.draws().front(), name = request.text("curve"),
          useCore = request.has("core"), points = request.numbers("z")](const Work& /*work*/) {
    return curveAt(*family, draw, name, useCore, points);
  };
}

}  // namespace volgrid
