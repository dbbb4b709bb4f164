#include "request.h"

#include <algorithm>
#include <stdexcept>

namespace volgrid {
namespace {

// The kernel counts binary exponents in 32 bits.
constexpr std::size_t kMostReturns = 1 << 24;

template <class Value>
Value present(std::optional<Value> value, const std::string& name) {
  if (!value) refuse(name);
  return std::move(*value);
}

const ParameterField& fieldNamed(const std::string& name) {
  for (const ParameterField& field : kParameterFields) {
    if (name == field.name) return field;
  }
  refuse("parameter, " + name);
}

void requireValid(const Family& family, const Parameters& draw) {
  for (const ParameterField& field : kParameterFields) {
    const double value = draw.*field.member;
    if (std::isnan(value) || value < field.lowest || value > field.highest) refuse(field.name);
  }
  if (draw.nu < family.nuLowest) refuse("nu");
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

std::vector<Parameters> Request::draws() const {
  const Request columns = nested("draws");
  std::vector<Parameters> draws(columns.numbers("mu").size());
  for (const std::string& name : columns.fields_->names()) {
    const std::vector<double> values = columns.numbers(name);
    if (values.empty() || values.size() != draws.size()) refuse("draws");
    const auto member = fieldNamed(name).member;
    for (std::size_t index = 0; index < draws.size(); ++index) draws[index].*member = values[index];
  }
  if (draws.empty()) refuse("draws");
  const Family& given = family();
  for (const Parameters& draw : draws) requireValid(given, draw);
  return draws;
}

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
  return {&family(), resolution, grid, number("centre", -500, 500)};
}

Problem Request::problem() const {
  Problem problem{setting(), numbers("returns"), y0(), draws()};
  if (problem.returns.empty() || problem.returns.size() > kMostReturns) refuse("returns");
  for (const double y : problem.returns) requireReturn(y);
  return problem;
}

}  // namespace volgrid
