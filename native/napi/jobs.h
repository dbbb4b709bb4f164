// Runs a named computation: on this thread, or on the scheduler's with the result carried back.
#pragma once

#include <napi.h>

namespace volgrid {

// Once for each JavaScript thread that loads the addon.
void openJobs(Napi::Env env);

// (name, request, stopFlag?) gives the result. Another thread can set the flag to stop it.
Napi::Value runHere(const Napi::CallbackInfo& info);

// (name, request, callback) gives the job's number. The callback gets (message | null, result).
Napi::Value startJob(const Napi::CallbackInfo& info);

// (number)
void cancelJob(const Napi::CallbackInfo& info);

}  // namespace volgrid
