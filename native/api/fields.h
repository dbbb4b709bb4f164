// The caller's values by name. Each binding implements this, and nothing else of the checks.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace volgrid {

// Each getter gives nothing for a value that is absent or of another type.
class Fields {
 public:
  virtual ~Fields() = default;

  virtual bool has(const std::string& name) const = 0;
  virtual std::vector<std::string> names() const = 0;
  virtual std::optional<double> number(const std::string& name) const = 0;
  virtual std::optional<std::string> text(const std::string& name) const = 0;
  // A copy, so that the caller may change or drop the array while a job runs.
  virtual std::optional<std::vector<double>> numbers(const std::string& name) const = 0;
  virtual std::unique_ptr<Fields> nested(const std::string& name) const = 0;
};

}  // namespace volgrid
