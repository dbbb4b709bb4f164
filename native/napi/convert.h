// JavaScript values to plain C++ values, and back.
#pragma once

#include <napi.h>

#include <atomic>

#include "../api/request.h"
#include "../result.h"

namespace volgrid {

// It reads from `value`, so it is valid until the call returns.
Request toRequest(const Napi::Value& value);

// The first byte of a Uint8Array, likewise.
const std::atomic<bool>* toFlag(const Napi::Value& value);

Napi::Object toObject(Napi::Env env, const Result& result);

}  // namespace volgrid
