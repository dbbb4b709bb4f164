#include "curves.h"

#include "../kernel/curve.h"

namespace volgrid {
namespace {

double tabulated(const CurveTable<double>& table, bool isDensity, double z) {
  if (!table.hasCore() || z > kCoreLimit) return table.at(z) * (isDensity ? kLn2 : 1);
  const auto squared = Several<double>::all(z * z);
  return isDensity ? std::log(table.core<Curve::kLog2Density>(squared).each[0])
                   : z * table.core<Curve::kNormalScore>(squared).each[0];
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
  CurveTable<double> table(family, isDensity ? Curve::kLog2Density : Curve::kNormalScore, &draw,
                           true, useCore ? kExactCore : 0);
  table.requireAll();
  return mapped([&](double z) { return tabulated(table, isDensity, z); });
}

}  // namespace

Computation prepareCurve(const Request& request) {
  return [family = &request.family(), draw = request.draws().front(), name = request.text("curve"),
          useCore = request.has("core"), points = request.numbers("z")](const Work& /*work*/) {
    return curveAt(*family, draw, name, useCore, points);
  };
}

}  // namespace volgrid
