#include "portfolio.h"

#include "../portfolio/book.h"
#include "../portfolio/long_run.h"
#include "../portfolio/periods.h"

namespace volgrid {
namespace {

constexpr int kMostAssets = 4096;
constexpr std::size_t kMostValues = std::size_t{1} << 26;

std::vector<double> within(const Request& request, const std::string& name, std::size_t count,
                           double lowest = -kLargestReturn, double highest = kLargestReturn) {
  std::vector<double> values = request.numbers(name);
  const auto isSound = [&](double value) { return value >= lowest && value <= highest; };
  if (values.size() != count || !std::all_of(values.begin(), values.end(), isSound)) refuse(name);
  return values;
}

std::size_t assetCount(const Request& request) { return request.integer("assets", 1, kMostAssets); }

std::vector<double> scoresOf(const Request& request) {
  std::vector<double> scores = request.numbers("scores");
  if (scores.size() % assetCount(request) != 0) refuse("scores");
  return scores;
}

CopulaTarget targetOf(const Request& request) {
  const std::size_t size = assetCount(request);
  return {within(request, "correlations", size * size, -1, 1), within(request, "axis", size)};
}

CopulaParameters copulaOf(const Request& given) {
  const double response = given.number("response", 0, 1);
  return {response,
          given.number("persistence", 0, 1 - response),
          given.number("nu", 2.5, 1e4),
          given.number("marketDecay", 0, 1),
          given.number("marketSize", -10, 10),
          given.number("marketFall", -10, 10)};
}

CopulaState stateOf(const Request& request) {
  const std::size_t size = assetCount(request);
  return {within(request, "slow", size * size),
          request.number("marketTerm", -kLargestMarketTerm, kLargestMarketTerm)};
}

AssetAtOrigins assetOf(const Request& given, std::size_t origins, std::size_t horizon, int groups) {
  Problem problem = given.problemAsGiven();
  if (problem.returns.size() != origins + 1) refuse("returns");
  Memory memory = given.memory(problem.regressors);
  return {std::move(problem),
          std::move(memory),
          given.number("onRise", -1e6, 1e6),
          given.number("onMove", -1e6, 1e6),
          static_cast<std::size_t>(given.integer("group", 0, groups - 1)),
          given.number("days", 1, kLargestReturn),
          within(given, "stepDays", origins * horizon, 1, 1e7),
          within(given, "means", origins),
          within(given, "variances", origins, 1e-30, 100),
          within(given, "inverseSizes", origins)};
}

Tie tieOf(const Request& given, std::size_t origins, std::size_t assets) {
  const auto termsOf = [&](const Request& terms) {
    const std::size_t count = terms.numbers("assets").size();
    const std::vector<double> weights = within(terms, "weights", count, -1e30, 1e30);
    std::vector<Term> all;
    for (const double asset : within(terms, "assets", count, 0, static_cast<double>(assets) - 1))
      all.push_back({static_cast<std::size_t>(asset), static_cast<float>(weights[all.size()])});
    return all;
  };
  const auto single = [&](const char* name) {
    return static_cast<float>(given.number(name, -1e30, 1e30));
  };
  return {static_cast<std::size_t>(given.integer("asset", 0, static_cast<int>(assets) - 1)),
          termsOf(given.nested("same")),
          termsOf(given.nested("before")),
          single("own"),
          single("drift"),
          single("pull"),
          single("keep"),
          within(given, "firsts", origins),
          within(given, "noises", origins)};
}

MarketPlan marketOf(const Request& request) {
  const std::size_t origins = request.numbers("seeds").size();
  const std::size_t assets = assetCount(request);
  const Request stress = request.nested("stress");
  const std::size_t sums = stress.numbers("values").size();
  MarketPlan plan{request.kernel(),
                  {},
                  {},
                  targetOf(request),
                  copulaOf(request.nested("copula")),
                  stateOf(request),
                  {},
                  within(request, "seeds", origins, 0, UINT32_MAX),
                  {within(stress, "loads", sums * assets), within(stress, "values", sums)},
                  static_cast<std::size_t>(request.integer("horizon", 1, 1 << 12)),
                  static_cast<std::size_t>(request.integer("paths", 1, 1 << 24)),
                  request.number("logUnit", 0, kLargestReturn),
                  request.number("simpleUnit", 0, kLargestReturn)};
  if (sums > assets) refuse("stress");
  const Request panel = request.nested("panel");
  const int groups = panel.integer("groups", 1, kMostAssets);
  for (std::size_t k = 0; k < assets; ++k)
    plan.assets.push_back(assetOf(request.nested("margins").nested(std::to_string(k)), origins,
                                  plan.horizon, groups));
  for (int k = 0; k < request.integer("tieCount", 0, kMostAssets); ++k)
    plan.ties.push_back(tieOf(request.nested("ties").nested(std::to_string(k)), origins, assets));
  const std::vector<double> days = within(panel, "days", 3, 1);
  const std::vector<double> fast = within(panel, "fast", origins * groups, 1e-30);
  const std::vector<double> slow = within(panel, "slow", origins * groups, 1e-30);
  const std::vector<double> move = within(panel, "move", origins * groups);
  plan.panels.assign(origins,
                     {{days[0], days[1], days[2]}, panel.number("largestMove", 0, 1e6), {}});
  for (std::size_t at = 0; at < fast.size(); ++at)
    plan.panels[at / groups].groups.push_back({fast[at], slow[at], move[at]});
  return plan;
}

// `each` is how many values a path holds at a step.
MarketPlan marketAtOneOrigin(const Request& request, std::size_t each) {
  MarketPlan plan = marketOf(request);
  if (plan.seeds.size() != 1 || plan.paths > kMostValues / plan.horizon / each) refuse("paths");
  return plan;
}

}  // namespace

Computation prepareRanks(const Request& request) {
  return
      [problem = request.problemAsGiven()](const Work& work) { return rankReturns(problem, work); };
}

Computation prepareLongRun(const Request& request) {
  return [scores = scoresOf(request), assets = assetCount(request)](const Work& work) {
    return longRunCorrelations(scores, assets, work);
  };
}

Computation prepareCopulaDensities(const Request& request) {
  std::vector<CopulaParameters> candidates(request.integer("count", 1, 256));
  for (std::size_t k = 0; k < candidates.size(); ++k)
    candidates[k] = copulaOf(request.nested("candidates").nested(std::to_string(k)));
  return [target = targetOf(request), candidates, scores = scoresOf(request),
          kernel = request.kernel()](const Work& work) {
    return copulaDensities(target, candidates, scores, kernel, work);
  };
}

Computation prepareAdvanceCopula(const Request& request) {
  return [target = targetOf(request), copula = copulaOf(request.nested("copula")),
          state = stateOf(request), scores = scoresOf(request)](const Work& work) {
    return advanceCopula(target, copula, state, scores, work);
  };
}

Computation prepareBookRisk(const Request& request) {
  return
      [plan = marketAtOneOrigin(request, 1),
       positions = within(request, "positions", assetCount(request), -1, 1),
       levels = request.probabilities("levels"),
       keeping = Keeping{request.number("market", 0, 1e15), request.number("keptBytes", 0, 1e12)}](
          const Work& work) { return bookRisk(plan, positions, levels, keeping, work); };
}

Computation prepareJointScenarios(const Request& request) {
  return [plan = marketAtOneOrigin(request, assetCount(request))](const Work& work) {
    return jointScenarios(plan, work);
  };
}

Computation prepareEachBookPeriod(const Request& request) {
  MarketPlan plan = marketOf(request);
  const std::size_t forecasts = plan.seeds.size() * request.integer("books", 1, 1 << 10);
  Periods periods{scoresOf(request),
                  {},
                  within(request, "positions", forecasts * plan.assets.size(), -1, 1),
                  within(request, "losses", forecasts),
                  request.probabilities("levels")};
  const std::size_t days = periods.scores.size() / plan.assets.size();
  for (const double origin :
       within(request, "origins", plan.seeds.size(), 0, static_cast<double>(days) - 1))
    periods.origins.push_back(static_cast<std::size_t>(origin));
  return [plan = std::move(plan), periods = std::move(periods)](const Work& work) {
    return eachBookPeriod(plan, periods, work);
  };
}

}  // namespace volgrid
