#pragma once

#include "../api/request.h"
#include "../result.h"

namespace volgrid {

// Of the call under way.
Request hostRequest();
std::string hostJobName();
void giveResult(const Result& result);

}  // namespace volgrid
