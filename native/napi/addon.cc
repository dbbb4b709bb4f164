// What the addon exports. lib/native/addon.ts has the matching types.
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_psi.h>
#include <napi.h>

#include <mutex>
#include <stdexcept>

#include "../dense.h"
#include "../prediction/filter.h"
#include "../prediction/forecast.h"
#include "../prediction/paths.h"
#include "../prediction/simulate.h"
#include "convert.h"
#include "jobs.h"

namespace volgrid {
namespace {

using Call = const Napi::CallbackInfo&;

double argument(Call info, std::size_t index) { return info[index].As<Napi::Number>(); }

template <Columns (*Compute)(const Problem&, const Work&)>
Napi::Value problemJob(Call info) {
  return startJob(info, [problem = Request(info[0]).problem()](const Work& work) {
    return Compute(problem, work);
  });
}

Napi::Value likelihoodJob(Call info) {
  const Request request(info[0]);
  return startJob(info, [problem = request.problem(), kernel = kernelFor(request.text("simd"))](
                            const Work& work) { return logLikelihoods(problem, kernel, work); });
}

Napi::Value eachDayJob(Call info) {
  const Request request(info[0]);
  return startJob(info,
                  [problem = request.problem(), first = request.integer("first", 0, INT32_MAX),
                   levels = request.probabilities("levels")](const Work& work) {
                    return forecastEachDay(problem, first, levels, work);
                  });
}

Napi::Value forecastJob(Call info) {
  const Request request(info[0]);
  ForecastPlan plan{request.integer("horizon", 1, 100000),
                    request.integer("pathsPerDraw", 2, 1 << 24), request.seed(),
                    request.probabilities("probabilities")};
  std::sort(plan.probabilities.begin(), plan.probabilities.end());
  return startJob(info, [problem = request.problem(), plan](const Work& work) {
    return forecastAhead(problem, plan, work);
  });
}

Napi::Value simulate(Call info) {
  const Request request(info[0]);
  return toObject(info.Env(), simulateSeries(request.family(), request.draws().front(),
                                             request.integer("length", 1, 1 << 24), request.y0(),
                                             request.seed()));
}

// One of a family's functions at each z. Those named "fast" are the kernel's stand-ins.
Napi::Value errorCurve(Call info) {
  const Request request(info[0]);
  const Family& family = request.family();
  const Parameters p = request.draws().front();
  const std::string name = request.text("curve");
  std::vector<double> values = request.numbers("z");
  const auto mapped = [&](const auto& curve) {
    for (double& z : values) z = std::isnan(requireReturn(z)) ? z : curve(std::abs(z));
    return toArray(info.Env(), values);
  };
  if (name == "logDensity") return mapped([&](double z) { return family.logDensity(z, p.nu); });
  if (name == "logTail") return mapped([&](double z) { return family.logTail(z, p.nu); });
  if (name == "tailMoment") return mapped([&](double z) { return family.tailMoment(z, p.nu); });
  const bool density = name == "fastLogDensity";
  if (!density && name != "fastNormalScore") throw std::invalid_argument("unknown curve " + name);
  const CurveTable<double> table(family, density ? Curve::kLog2Density : Curve::kNormalScore, &p);
  const bool useCore = table.hasCore() && request.has("core");
  return mapped([&](double z) {
    double value = table.at(z);
    if (useCore && z <= kCoreLimit) {
      table.forEachInCore(
          {0, 1}, [z](int /*state*/) { return z; },
          [&](int /*state*/, double /*z*/, double core) { value = density ? core : z * core; });
    }
    return density ? kLn2 * value : value;
  });
}

class LiveFilter : public Napi::ObjectWrap<LiveFilter> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Filter",
                       {InstanceMethod("update", &LiveFilter::update),
                        InstanceMethod("absorb", &LiveFilter::absorb),
                        InstanceMethod("quantile", &LiveFilter::quantile),
                        InstanceMethod("tailMean", &LiveFilter::tailMean),
                        InstanceMethod("volatility", &LiveFilter::volatility),
                        InstanceMethod("save", &LiveFilter::save),
                        InstanceMethod("restore", &LiveFilter::restore)});
  }

  explicit LiveFilter(Call info) : ObjectWrap(info), filter_(create(Request(info[0]))) {}

 private:
  static Filter create(const Request& request) {
    return {request.setting(), request.draws().front(), request.y0()};
  }

  Napi::Value update(Call info) {
    const Filter::Step step = filter_.update(requireReturn(argument(info, 0)));
    return toArray(info.Env(), {step.logDensity, step.pseudoResidual, step.logVariance,
                                step.volatility, step.extreme ? 1.0 : 0.0});
  }

  void absorb(Call info) {
    for (const double y : Request(info[0]).numbers("returns")) filter_.absorb(requireReturn(y));
  }

  Napi::Value quantile(Call info) {
    const double probability = requireProbability(argument(info, 0));
    return Napi::Number::New(info.Env(), filter_.predictive().quantile(probability));
  }

  Napi::Value tailMean(Call info) {
    const double probability = requireProbability(argument(info, 0));
    const Predictive& next = filter_.predictive();
    return Napi::Number::New(info.Env(), next.tailMean(probability, next.quantile(probability)));
  }

  Napi::Value volatility(Call info) {
    return Napi::Number::New(info.Env(), filter_.predictive().meanScale());
  }

  Napi::Value save(Call info) {
    const Snapshot snapshot = filter_.forward().save();
    Napi::Object state = toObject(info.Env(), {{"predicted", snapshot.predicted}});
    state.Set("lag", snapshot.lag);
    state.Set("firstState", snapshot.firstState);
    return state;
  }

  void restore(Call info) {
    const Request state(info[0]);
    filter_.restore({state.number("lag", -kLargestReturn, kLargestReturn),
                     state.integer("firstState", 0, 1 << 24), state.numbers("predicted")});
  }

  Filter filter_;
};

template <class Function>
void exportNumber(Napi::Object exports, const char* name, Function function) {
  exports.Set(name, Napi::Function::New(exports.Env(), [function](Call info) {
                return Napi::Number::New(info.Env(), function(info));
              }));
}

// GSL's special functions, so that TypeScript needs no second copy of them.
void exportSpecialFunctions(Napi::Object exports) {
  exportNumber(exports, "logGamma", [](Call c) { return gsl_sf_lngamma(argument(c, 0)); });
  exportNumber(exports, "digamma", [](Call c) { return gsl_sf_psi(argument(c, 0)); });
  exportNumber(exports, "trigamma", [](Call c) { return gsl_sf_psi_1(argument(c, 0)); });
  exportNumber(exports, "tetragamma", [](Call c) { return gsl_sf_psi_n(2, argument(c, 0)); });
  exportNumber(exports, "normalCdf", [](Call c) { return gsl_cdf_ugaussian_P(argument(c, 0)); });
  exportNumber(exports, "normalQuantile",
               [](Call c) { return gsl_cdf_ugaussian_Pinv(argument(c, 0)); });
  exportNumber(exports, "gammaTail",
               [](Call c) { return gsl_cdf_gamma_Q(argument(c, 0), argument(c, 1), 1); });
  exportNumber(exports, "betaCdf", [](Call c) {
    return gsl_cdf_beta_P(argument(c, 0), argument(c, 1), argument(c, 2));
  });
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  // GSL's own handler aborts the process.
  static std::once_flag handlerRemoved;
  std::call_once(handlerRemoved, gsl_set_error_handler_off);
  openJobs(env);

  Napi::Array levels = Napi::Array::New(env);
  for (const std::string& level : simdLevels()) levels.Set(levels.Length(), level);
  exports.Set("simdLevels", levels);

  exports.Set("likelihood", Napi::Function::New(env, likelihoodJob));
  exports.Set("denseLikelihood", Napi::Function::New(env, problemJob<denseLogLikelihoods>));
  exports.Set("smooth", Napi::Function::New(env, problemJob<smoothPaths>));
  exports.Set("viterbi", Napi::Function::New(env, problemJob<viterbiPath>));
  exports.Set("eachDay", Napi::Function::New(env, eachDayJob));
  exports.Set("forecast", Napi::Function::New(env, forecastJob));
  exports.Set("cancel", Napi::Function::New(env, cancelJob));
  exports.Set("simulate", Napi::Function::New(env, simulate));
  exports.Set("errorCurve", Napi::Function::New(env, errorCurve));
  exports.Set("Filter", LiveFilter::define(env));
  exportNumber(exports, "multiplyAdd", [](Call info) {
    const Request request(info[0]);
    return kernelFor(request.text("simd")).multiplyAdd(request.integer("rounds", 1, 1 << 30));
  });
  exportSpecialFunctions(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(volgrid, initialise)

}  // namespace volgrid
