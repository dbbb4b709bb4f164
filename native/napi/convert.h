// JavaScript values to plain C++ values and back. TypeScript has already explained any bad input
// to the user; the checks here only keep a mistake from reaching memory.
#pragma once

#include <napi.h>

#include <atomic>

#include "../errors/families.h"
#include "../model.h"

namespace volgrid {

class Request {
 public:
  explicit Request(const Napi::Value& value);

  bool has(const char* name) const { return !object_.Get(name).IsUndefined(); }
  double number(const char* name, double lowest, double highest) const;
  int integer(const char* name, int lowest, int highest) const;
  std::uint32_t seed() const;
  // The first byte of a Uint8Array, valid until the call returns.
  const std::atomic<bool>* flag(const char* name) const;
  std::string text(const char* name) const;
  // A copy, so that the caller may change or drop the array while a job runs.
  std::vector<double> numbers(const char* name) const;
  std::vector<double> probabilities(const char* name) const;

  const Family& family() const { return familyNamed(text("family")); }
  std::vector<Parameters> draws() const;
  double y0() const;
  Setting setting() const;
  Problem problem() const;

 private:
  Napi::Object object_;
};

// Squares of returns must stay finite.
constexpr double kLargestReturn = 1e100;

double requireReturn(double y);
double requireProbability(double probability);
Napi::Float64Array toArray(Napi::Env env, const std::vector<double>& values);
Napi::Object toObject(Napi::Env env, const Columns& columns);

}  // namespace volgrid
