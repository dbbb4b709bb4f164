#pragma once

#include <napi.h>

namespace volgrid {

// LiveFilter as a JavaScript class.
Napi::Function defineFilter(Napi::Env env);

}  // namespace volgrid
