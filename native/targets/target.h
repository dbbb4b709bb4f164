// The code that is compiled once for each instruction set, and the choice among the copies.
#pragma once

#include <string>
#include <vector>

#include "../kernel/kernel.h"

namespace volgrid {

struct Target {
  Kernel kernel;
  // Independent multiply-adds and nothing else: the benchmark's yardstick. Returns their count.
  double (*peak)(int rounds);
};

Target baselineTarget();
Target avx2Target();
Target avx512Target();

// The instruction sets that this processor runs, widest first.
std::vector<std::string> instructionSets();

Target targetFor(const std::string& instructionSet);

}  // namespace volgrid
