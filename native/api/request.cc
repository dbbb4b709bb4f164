#include "request.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "../targets/target.h"

namespace volgrid {
namespace {

// The kernel counts binary exponents in 32 bits.
constexpr std::size_t kMostReturns = 1 << 24;

template <class Value>
Value present(std::optional<Value> value, const std::string& name) {
  if (!value) refuse(name);
  return std::move(*value);
}

void requireValid(const Family& family, const Parameters& draw) {
  for (const ParameterField& field : kParameterFields) {
    const double value = draw.*field.member;
    if (std::isnan(value) || value < field.lowest || value > field.highest) refuse(field.name);
  }
  if (draw.nu < family.nuLowest) refuse("nu");
  if (draw.skew != 0 && !std::isfinite(family.tailMoment(0, draw.nu))) refuse("nu for a skew");
}

std::vector<double> requireFinite(std::vector<double> values, const std::string& name) {
  const auto isSound = [](double value) { return std::abs(value) <= kLargestReturn; };
  if (!std::all_of(values.begin(), values.end(), isSound)) refuse(name);
  return values;
}

// The same model with each column near zero and one in size, where single precision is enough and
// all draws keep their probability in the same states. A given grid pins h down, so not then.
// The first span decides, so that its rounding does not depend on later days.
void standardiseRegressors(Problem& problem) {
  const auto days = static_cast<std::ptrdiff_t>(problem.spans.front().end);
  for (std::size_t k = 0; k < problem.regressors.size(); ++k) {
    auto& [name, inMean, values, centre, unit] = problem.regressors[k];
    if (inMean || problem.setting.grid.automatic()) {
      centre = std::accumulate(values.begin(), values.begin() + days, 0.0) / days;
    }
    const auto [lowest, highest] = std::minmax_element(
        values.begin(), problem.spans.size() > 1 ? values.begin() + days : values.end());
    unit = std::max(*highest - centre, centre - *lowest);
    if (unit == 0) unit = 1;
    for (double& value : values) value = (value - centre) / unit;
    for (Parameters& draw : problem.draws) {
      (inMean ? draw.beta0 : draw.mu) += draw.coefficients[k] * centre;
      draw.mu = std::clamp(draw.mu, -kLargestLogVariance, kLargestLogVariance);
      draw.coefficients[k] *= unit;
    }
  }
}

// From the first day and the end of each, one after another.
std::vector<Span> spansOf(const std::vector<double>& bounds, std::size_t days) {
  std::vector<Span> spans;
  for (std::size_t k = 0; k + 1 < bounds.size(); k += 2) {
    const bool inOrder =
        bounds[k] >= 0 && bounds[k] < bounds[k + 1] && bounds[k + 1] <= static_cast<double>(days);
    if (!inOrder) refuse("spans");
    spans.push_back({static_cast<std::size_t>(bounds[k]), static_cast<std::size_t>(bounds[k + 1])});
  }
  if (spans.empty()) refuse("spans");
  return spans;
}

}  // namespace

void refuse(const std::string& name) {
  throw std::invalid_argument("the native module was given a bad " + name);
}

double requireReturn(double y) {
  if (std::abs(y) > kLargestReturn) refuse("return");
  return y;
}

double requireProbability(double probability) {
  if (std::isnan(probability) || probability <= 0 || probability >= 1) refuse("probability");
  return probability;
}

Request::Request(std::unique_ptr<Fields> fields) : fields_(std::move(fields)) {
  if (!fields_) refuse("request");
}

double Request::number(const std::string& name, double lowest, double highest) const {
  const double value = present(fields_->number(name), name);
  if (std::isnan(value) || value < lowest || value > highest) refuse(name);
  return value;
}

int Request::integer(const std::string& name, int lowest, int highest) const {
  return static_cast<int>(number(name, lowest, highest));
}

std::string Request::text(const std::string& name) const {
  return present(fields_->text(name), name);
}

std::vector<double> Request::numbers(const std::string& name) const {
  return present(fields_->numbers(name), name);
}

std::vector<double> Request::probabilities(const std::string& name) const {
  std::vector<double> values = numbers(name);
  for (const double value : values) requireProbability(value);
  return values;
}

std::uint32_t Request::seed() const {
  return static_cast<std::uint32_t>(number("seed", 0, UINT32_MAX));
}

std::vector<Parameters> Request::draws(const std::vector<Regressor>& regressors) const {
  const Request columns = nested("draws");
  std::vector<Parameters> draws(columns.numbers("mu").size());
  const auto column = [&](const std::string& name) {
    std::vector<double> values = requireFinite(columns.numbers(name), name);
    if (values.size() != draws.size()) refuse("draws");
    return values;
  };
  std::size_t known = regressors.size();
  for (const ParameterField& field : kParameterFields) {
    if (!columns.has(field.name)) continue;
    const std::vector<double> values = column(field.name);
    for (std::size_t i = 0; i < draws.size(); ++i) draws[i].*field.member = values[i];
    ++known;
  }
  for (const Regressor& regressor : regressors) {
    const std::vector<double> values = column(regressor.name);
    for (std::size_t i = 0; i < draws.size(); ++i) draws[i].coefficients.push_back(values[i]);
  }
  if (known != columns.fields_->names().size()) refuse("name of a parameter");
  if (draws.empty()) refuse("draws");
  const Family& given = family();
  for (const Parameters& draw : draws) requireValid(given, draw);
  return draws;
}

Kernel Request::kernel() const { return targetFor(text("instructionSet")).kernel; }

Setting Request::setting() const {
  const Request given = nested("resolution");
  const Resolution resolution{
      given.number("spacing", 0.01, 2),       given.number("band", 1, 40),
      given.number("reach", 1, 1000),         given.number("lowerCut", 1e-280, 0.01),
      given.number("upperCut", 1e-280, 0.01), given.integer("bits", 32, 64) == 32};
  Grid grid;
  if (has("grid")) {
    const Request range = nested("grid");
    grid = {range.integer("points", 2, 10000), range.number("lower", -600, 600),
            range.number("upper", -600, 600)};
    if (grid.spacing() < 1e-12) refuse("grid");
  }
  return {&family(), resolution, grid, number("centre", -kLargestLogVariance, kLargestLogVariance)};
}

std::vector<Regressor> Request::regressors(std::size_t days) const {
  std::vector<Regressor> all;
  if (!has("regressors")) return all;
  for (const bool inMean : {true, false}) {
    const Request columns = nested("regressors").nested(inMean ? "mean" : "variance");
    for (const std::string& name : columns.fields_->names()) {
      all.push_back({name, inMean, requireFinite(columns.numbers(name), name)});
      if (all.back().values.size() < days) refuse(name);
    }
  }
  return all;
}

RiskPlan Request::risk() const {
  const Request given = nested("risk");
  return {given.probabilities("probabilities"), given.probabilities("levels"),
          given.integer("upperTail", 0, 1) == 1, given.number("logUnit", 0, kLargestReturn)};
}

Memory Request::memory(const std::vector<Regressor>& regressors) const {
  Memory memory;
  if (!has("memory")) return memory;
  const Request given = nested("memory");
  memory.rangeRatios = requireFinite(given.numbers("rangeRatios"), "rangeRatios");
  memory.rangesFollowState = given.integer("rangesFollowState", 0, 1) == 1;
  memory.reversion = given.number("reversion", 0, 1);
  const Request averages = given.nested("averages");
  for (std::size_t index = 0; index < regressors.size(); ++index) {
    if (!averages.has(regressors[index].name)) continue;
    const Request own = averages.nested(regressors[index].name);
    const double lowest = own.number("lowest", 1e-300, kLargestReturn);
    const Average average{
        index,
        own.text("source") == "range",
        own.number("days", 1, 1e6),
        lowest,
        own.number("highest", lowest, kLargestReturn),
        (own.number("usual", -kLargestReturn, kLargestReturn) - regressors[index].centre) /
            regressors[index].unit};
    if (average.ofRange && memory.rangeRatios.empty()) refuse("rangeRatios");
    memory.averages.push_back(average);
  }
  if (memory.averages.size() > kMostAverages) refuse("averages");
  return memory;
}

Problem Request::problemAsGiven(std::size_t ahead) const {
  Problem problem{setting(), numbers("returns"), y0(), {}, {}};
  if (problem.returns.empty() || problem.returns.size() > kMostReturns) refuse("returns");
  for (const double y : problem.returns) requireReturn(y);
  problem.regressors = regressors(problem.returns.size() + ahead);
  if (has("firstScored"))
    problem.firstScored = integer("firstScored", 0, static_cast<int>(problem.returns.size()));
  problem.spans = {{0, problem.returns.size()}};
  if (has("spans")) problem.spans = spansOf(numbers("spans"), problem.returns.size());
  if (has("allowance")) problem.allowance = number("allowance", 0, INFINITY);
  problem.byMoments = has("byMoments");
  if (problem.byMoments && !problem.setting.resolution.singlePrecision) refuse("resolution");
  problem.draws = draws(problem.regressors);
  return problem;
}

Problem Request::problem(std::size_t ahead) const {
  Problem problem = problemAsGiven(ahead);
  standardiseRegressors(problem);
  return problem;
}

}  // namespace volgrid
