// Checks a caller's values. TypeScript has already explained any bad input to the user; the checks
// here only keep a mistake from reaching memory.
#pragma once

#include <cstdint>

#include "../distributions/families.h"
#include "../kernel/kernel.h"
#include "../risk/risk.h"
#include "fields.h"

namespace volgrid {

[[noreturn]] void refuse(const std::string& name);
double requireReturn(double y);
double requireProbability(double probability);

class Request {
 public:
  explicit Request(std::unique_ptr<Fields> fields);

  bool has(const std::string& name) const { return fields_->has(name); }
  Request nested(const std::string& name) const { return Request(fields_->nested(name)); }
  double number(const std::string& name, double lowest, double highest) const;
  int integer(const std::string& name, int lowest, int highest) const;
  std::string text(const std::string& name) const;
  std::vector<double> numbers(const std::string& name) const;
  std::vector<double> probabilities(const std::string& name) const;

  std::uint32_t seed() const;
  const Family& family() const { return familyNamed(text("family")); }
  std::vector<Parameters> draws(const std::vector<Regressor>& regressors = {}) const;
  // Each must have at least this many values.
  std::vector<Regressor> regressors(std::size_t days) const;
  Memory memory(const std::vector<Regressor>& regressors) const;
  RiskPlan risk() const;
  double y0() const { return number("y0", -kLargestReturn, kLargestReturn); }
  Kernel kernel() const;
  Setting setting() const;
  // Its regressors run `ahead` days past the returns.
  Problem problem(std::size_t ahead = 0) const;
  // The same with the regressors as they came, so that no day's rounding depends on a later one.
  Problem problemAsGiven(std::size_t ahead = 0) const;

 private:
  std::unique_ptr<Fields> fields_;
};

}  // namespace volgrid
