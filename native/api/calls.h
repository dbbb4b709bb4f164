// Everything that a binding can ask for, by name. lib/native/requests.ts has the matching types.
#pragma once

#include <functional>

#include "../parallel.h"
#include "../result.h"
#include "request.h"

namespace volgrid {

using Computation = std::function<Result(const Work&)>;

// Checks and copies the request. What it returns may then run on any thread.
Computation prepare(const std::string& name, const Request& request);

// GSL's special functions, so that TypeScript needs no second copy of them.
struct SpecialFunction {
  const char* name;
  int arity;
  double (*at)(const double* x);
};
const std::vector<SpecialFunction>& specialFunctions();

// Once, before anything else: GSL's own error handler aborts the process.
void initialiseLibrary();

}  // namespace volgrid
