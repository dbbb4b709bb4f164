#include "target.h"

#include <algorithm>
#include <stdexcept>

namespace volgrid {

std::vector<std::string> instructionSets() {
  std::vector<std::string> sets;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) {
    sets.emplace_back("avx512");
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) sets.emplace_back("avx2");
#endif
  sets.emplace_back("baseline");
  return sets;
}

Target targetFor(const std::string& instructionSet) {
  const std::vector<std::string> sets = instructionSets();
  if (std::find(sets.begin(), sets.end(), instructionSet) == sets.end()) {
    throw std::invalid_argument("this processor does not run " + instructionSet);
  }
#if defined(__x86_64__)
  if (instructionSet == "avx512") return avx512Target();
  if (instructionSet == "avx2") return avx2Target();
#endif
  return baselineTarget();
}

}  // namespace volgrid
