#include "calls.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_psi.h>

#include <mutex>

#include "../dense.h"
#include "../kernel/likelihood.h"
#include "../prediction/forecast.h"
#include "../prediction/paths.h"
#include "../prediction/simulate.h"
#include "../prediction/walk.h"
#include "../targets/target.h"
#include "curves.h"
#include "portfolio.h"

namespace volgrid {
namespace {

template <auto Compute>
Computation onKernel(const Request& request) {
  return [problem = request.problem(), kernel = request.kernel()](const Work& work) {
    return Compute(problem, kernel, work);
  };
}

Computation likelihood(const Request& request) {
  Problem problem = request.problem();
  const int longest = static_cast<int>(problem.returns.size() / 2);
  Division division{request.has("oneByOne")};
  if (request.has("overlap")) division.overlap = request.integer("overlap", 1, longest);
  return [problem = std::move(problem), kernel = request.kernel(), division](const Work& work) {
    return logLikelihoods(problem, kernel, division, work);
  };
}

Computation denseLikelihood(const Request& request) {
  return [problem = request.problem()](const Work& work) {
    return denseLogLikelihoods(problem, work);
  };
}

int horizonOf(const Request& request) { return request.integer("horizon", 1, 1 << 16); }

PathPlan pathPlan(const Request& request, const Problem& problem) {
  return {request.kernel(),
          horizonOf(request),
          request.integer("paths", 1, 1 << 24),
          request.seed(),
          request.memory(problem.regressors),
          request.number("simpleUnit", 0, kLargestReturn)};
}

Computation eachPeriod(const Request& request) {
  const Problem problem = request.problemAsGiven();
  return [problem, plan = pathPlan(request, problem), risk = request.risk()](const Work& work) {
    return forecastEachPeriod(problem, plan, risk, work);
  };
}

Computation forecast(const Request& request) {
  const Problem problem = request.problem(horizonOf(request));
  return [problem, plan = pathPlan(request, problem), risk = request.risk()](const Work& work) {
    return forecastAhead(problem, plan, risk, work);
  };
}

Computation scenarios(const Request& request) {
  constexpr double kMostValues = 1 << 26;
  const Problem problem = request.problem(horizonOf(request));
  const PathPlan plan = pathPlan(request, problem);
  if (static_cast<double>(plan.paths) * plan.horizon > kMostValues) refuse("paths");
  return [problem, plan](const Work& work) { return drawScenarios(problem, plan, work); };
}

Computation simulate(const Request& request) {
  const int length = request.integer("length", 1, 1 << 24);
  const std::vector<Regressor> regressors = request.regressors(length);
  return [family = &request.family(), draw = request.draws(regressors).front(), regressors, length,
          memory = request.memory(regressors), y0 = request.y0(),
          seed = request.seed()](const Work& /*work*/) {
    return simulateSeries(*family, draw, regressors, memory, length, y0, seed);
  };
}

Computation innovation(const Request& request) {
  return [family = &request.family(), draw = request.draws().front()](const Work& /*work*/) {
    return Result{{}, {{"variance", Innovation(*family, draw).variance()}}};
  };
}

Computation peak(const Request& request) {
  return [target = targetFor(request.text("instructionSet")),
          rounds = request.integer("rounds", 1, 1 << 30)](const Work& /*work*/) {
    return Result{{}, {{"operations", target.peak(rounds)}}};
  };
}

}  // namespace

Computation prepare(const std::string& name, const Request& request) {
  using Preparer = Computation (*)(const Request&);
  constexpr std::array<std::pair<const char*, Preparer>, 18> kCalls{{
      {"likelihood", likelihood},
      {"denseLikelihood", denseLikelihood},
      {"smooth", onKernel<smoothPaths>},
      {"viterbi", onKernel<viterbiPath>},
      {"eachPeriod", eachPeriod},
      {"scenarios", scenarios},
      {"forecast", forecast},
      {"simulate", simulate},
      {"curve", prepareCurve},
      {"innovation", innovation},
      {"peak", peak},
      {"ranks", prepareRanks},
      {"longRun", prepareLongRun},
      {"copulaDensities", prepareCopulaDensities},
      {"advanceCopula", prepareAdvanceCopula},
      {"bookRisk", prepareBookRisk},
      {"jointScenarios", prepareJointScenarios},
      {"eachBookPeriod", prepareEachBookPeriod},
  }};
  for (const auto& [known, preparer] : kCalls) {
    if (name == known) return preparer(request);
  }
  refuse("call, " + name);
}

const std::vector<SpecialFunction>& specialFunctions() {
  static const std::vector<SpecialFunction> functions{
      {"logGamma", 1, [](const double* x) { return gsl_sf_lngamma(x[0]); }},
      {"digamma", 1, [](const double* x) { return gsl_sf_psi(x[0]); }},
      {"trigamma", 1, [](const double* x) { return gsl_sf_psi_1(x[0]); }},
      {"tetragamma", 1, [](const double* x) { return gsl_sf_psi_n(2, x[0]); }},
      {"normalCdf", 1, [](const double* x) { return gsl_cdf_ugaussian_P(x[0]); }},
      {"normalQuantile", 1, [](const double* x) { return gsl_cdf_ugaussian_Pinv(x[0]); }},
      {"gammaTail", 2, [](const double* x) { return gsl_cdf_gamma_Q(x[0], x[1], 1); }},
      {"betaCdf", 3, [](const double* x) { return gsl_cdf_beta_P(x[0], x[1], x[2]); }},
  };
  return functions;
}

void initialiseLibrary() {
  static std::once_flag handlerRemoved;
  std::call_once(handlerRemoved, gsl_set_error_handler_off);
}

}  // namespace volgrid
