#pragma once

#include <napi.h>

namespace volgrid {

// Gives { market, release }: a new number under which to keep paths, and a function that drops
// them. They also go when that function is collected, or its thread ends.
Napi::Value leasePaths(const Napi::CallbackInfo& info);

}  // namespace volgrid
