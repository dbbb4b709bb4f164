#include "curves.h"

#include "../kernel/curve.h"

namespace volgrid {
namespace {

using Function = std::function<double(double)>;

Function tabulated(const Family& family, Curve curve, const Parameters& draw, bool wantsCore) {
  const auto table = std::make_shared<CurveTable<double>>(family, curve, &draw);
  const bool isDensity = curve == Curve::kLog2Density;
  return [table, isDensity, useCore = wantsCore && table->hasCore()](double z) {
    double value = table->at(z);
    if (useCore && z <= kCoreLimit) {
      table->forEachInCore(
          {0, 1}, [z](int /*state*/) { return z; },
          [&](int /*state*/, double /*z*/, double core) { value = isDensity ? core : z * core; });
    }
    return isDensity ? kLn2 * value : value;
  };
}

Function curveOf(const Request& request) {
  const Family& family = request.family();
  const Parameters draw = request.draws().front();
  const auto exact = [nu = draw.nu](double (*curve)(double, double)) {
    return [curve, nu](double z) { return curve(z, nu); };
  };
  const std::string name = request.text("curve");
  const bool core = request.has("core");
  if (name == "logDensity") return exact(family.logDensity);
  if (name == "logTail") return exact(family.logTail);
  if (name == "tailMoment") return exact(family.tailMoment);
  if (name == "fastLogDensity") return tabulated(family, Curve::kLog2Density, draw, core);
  if (name == "fastNormalScore") return tabulated(family, Curve::kNormalScore, draw, core);
  refuse("curve");
}

}  // namespace

Computation prepareCurve(const Request& request) {
  return [curve = curveOf(request), points = request.numbers("z")](const Work& /*work*/) {
    Result result;
    std::vector<double>& values = result.columns["values"] = points;
    for (double& z : values) z = std::isnan(requireReturn(z)) ? z : curve(std::abs(z));
    return result;
  };
}

}  // namespace volgrid
