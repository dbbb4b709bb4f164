// What every routine gives back: values by name. A dot in a name nests it, as in "daily.mean".
#pragma once

#include <map>
#include <string>
#include <vector>

namespace volgrid {

struct Result {
  std::map<std::string, std::vector<double>> columns;
  std::map<std::string, double> numbers;
};

}  // namespace volgrid
