#include "convert.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace volgrid {
namespace {

// The kernel counts binary exponents in 32 bits.
constexpr std::size_t kMostReturns = 1 << 24;

[[noreturn]] void refuse(const std::string& name) {
  throw std::invalid_argument("the native module was given a bad " + name);
}

}  // namespace

Request::Request(const Napi::Value& value) {
  if (!value.IsObject()) refuse("request");
  object_ = value.As<Napi::Object>();
}

double Request::number(const char* name, double lowest, double highest) const {
  const Napi::Value value = object_.Get(name);
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : NAN;
  if (std::isnan(number) || number < lowest || number > highest) refuse(name);
  return number;
}

int Request::integer(const char* name, int lowest, int highest) const {
  return static_cast<int>(number(name, lowest, highest));
}

std::uint32_t Request::seed() const {
  return static_cast<std::uint32_t>(number("seed", 0, UINT32_MAX));
}

const std::atomic<bool>* Request::flag(const char* name) const {
  static_assert(sizeof(std::atomic<bool>) == 1);
  const Napi::Value value = object_.Get(name);
  if (!value.IsTypedArray() || value.As<Napi::TypedArray>().TypedArrayType() != napi_uint8_array ||
      value.As<Napi::TypedArray>().ElementLength() == 0) {
    refuse(name);
  }
  return reinterpret_cast<const std::atomic<bool>*>(value.As<Napi::Uint8Array>().Data());
}

std::string Request::text(const char* name) const {
  const Napi::Value value = object_.Get(name);
  if (!value.IsString()) refuse(name);
  return value.As<Napi::String>();
}

std::vector<double> Request::numbers(const char* name) const {
  const Napi::Value value = object_.Get(name);
  if (!value.IsTypedArray() ||
      value.As<Napi::TypedArray>().TypedArrayType() != napi_float64_array) {
    refuse(name);
  }
  const auto array = value.As<Napi::Float64Array>();
  return {array.Data(), array.Data() + array.ElementLength()};
}

std::vector<double> Request::probabilities(const char* name) const {
  std::vector<double> values = numbers(name);
  for (const double value : values) requireProbability(value);
  return values;
}

std::vector<Parameters> Request::draws() const {
  const std::vector<double> values = numbers("draws");
  if (values.empty() || values.size() % kParameterCount != 0) refuse("draws");
  static_assert(sizeof(Parameters) == kParameterCount * sizeof(double));
  std::vector<Parameters> draws(values.size() / kParameterCount);
  std::memcpy(draws.data(), values.data(), values.size() * sizeof(double));
  const Family& errors = family();
  for (const Parameters& draw : draws) requireValid(errors, draw);
  return draws;
}

double Request::y0() const { return number("y0", -kLargestReturn, kLargestReturn); }

Setting Request::setting() const {
  const Request given(object_.Get("resolution"));
  const Resolution resolution{
      given.number("spacing", 0.01, 2),       given.number("band", 1, 40),
      given.number("reach", 1, 1000),         given.number("lowerCut", 1e-280, 0.01),
      given.number("upperCut", 1e-280, 0.01), given.integer("bits", 32, 64) == 32};
  Grid grid;
  if (has("grid")) {
    const Request range(object_.Get("grid"));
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

double requireReturn(double y) {
  if (std::abs(y) > kLargestReturn) refuse("return");
  return y;
}

double requireProbability(double probability) {
  if (std::isnan(probability) || probability <= 0 || probability >= 1) refuse("probability");
  return probability;
}

Napi::Float64Array toArray(Napi::Env env, const std::vector<double>& values) {
  Napi::Float64Array array = Napi::Float64Array::New(env, values.size());
  std::copy(values.begin(), values.end(), array.Data());
  return array;
}

Napi::Object toObject(Napi::Env env, const Columns& columns) {
  Napi::Object object = Napi::Object::New(env);
  for (const auto& [name, values] : columns) object.Set(name, toArray(env, values));
  return object;
}

}  // namespace volgrid
