// Everything the kernel uses that must not be compiled for a wider instruction set.
// The linker keeps one copy of each inline function, so these come before any target pragma,
// and all that follows the pragma is a template on the vector type.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <new>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "../distributions/core.h"
#include "../distributions/hypotenuse.h"
#include "../distributions/pieces.h"
#include "../hash.h"
#include "../kernel/kernel.h"
#include "../model/problem.h"
#include "../parallel.h"
#include "target.h"
