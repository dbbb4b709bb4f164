// Carries a computation to the scheduler, and its result back to the JavaScript thread.
#pragma once

#include <napi.h>

#include <functional>

#include "../model.h"
#include "../parallel.h"

namespace volgrid {

using Computation = std::function<Columns(const Work&)>;

// Once for each JavaScript thread that loads the addon.
void openJobs(Napi::Env env);

// For a call (request, callback). The callback gets (message | null, columns).
// Returns the job's number, for cancelJob. A request with a stopFlag, which another thread can set,
// runs on the calling thread instead.
Napi::Value startJob(const Napi::CallbackInfo& info, Computation computation);

void cancelJob(const Napi::CallbackInfo& info);

}  // namespace volgrid
