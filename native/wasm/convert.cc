#include "convert.h"

#include "host.h"

namespace volgrid {
namespace {

using host::Kind;

class HostFields : public Fields {
 public:
  explicit HostFields(int object) : object_(object) {}

  bool has(const std::string& name) const override { return take(name) != Kind::kAbsent; }

  std::vector<std::string> names() const override {
    const HostFields list(host::namesOf(object_));
    std::vector<std::string> all;
    while (const auto name = list.text(std::to_string(all.size()))) all.push_back(*name);
    return all;
  }

  std::optional<double> number(const std::string& name) const override {
    if (take(name) != Kind::kNumber) return std::nullopt;
    return host::measure();
  }

  std::optional<std::string> text(const std::string& name) const override {
    return copied<std::string>(name, Kind::kText);
  }

  std::optional<std::vector<double>> numbers(const std::string& name) const override {
    return copied<std::vector<double>>(name, Kind::kNumbers);
  }

  std::unique_ptr<Fields> nested(const std::string& name) const override {
    if (take(name) != Kind::kObject) return nullptr;
    return std::make_unique<HostFields>(static_cast<int>(host::measure()));
  }

 private:
  Kind take(const std::string& name) const { return host::take(object_, name.data(), name.size()); }

  template <class List>
  std::optional<List> copied(const std::string& name, Kind kind) const {
    if (take(name) != kind) return std::nullopt;
    List list(static_cast<std::size_t>(host::measure()), 0);
    host::copyTo(list.data());
    return list;
  }

  int object_;
};

}  // namespace

Request hostRequest() { return Request(HostFields(host::kArguments).nested("request")); }

std::string hostJobName() { return HostFields(host::kArguments).text("name").value_or(""); }

void giveResult(const Result& result) {
  for (const auto& [name, values] : result.columns) {
    host::giveColumn(name.data(), name.size(), values.data(), values.size());
  }
  for (const auto& [name, value] : result.numbers)
    host::giveNumber(name.data(), name.size(), value);
}

}  // namespace volgrid
