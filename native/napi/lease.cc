#include "lease.h"

#include <atomic>
#include <cstdint>

#include "../portfolio/kept.h"

namespace volgrid {

Napi::Value leasePaths(const Napi::CallbackInfo& info) {
  static std::atomic<std::int64_t> leases{0};
  const auto market = static_cast<double>(++leases);
  const auto forget = [market](auto&&... /*unused*/) { KeptPaths::forget(market); };
  const Napi::Function release = Napi::Function::New(info.Env(), forget);
  // Unlike a FinalizationRegistry's, this runs for a thread that is terminated too.
  release.AddFinalizer(forget, static_cast<char*>(nullptr));
  Napi::Object lease = Napi::Object::New(info.Env());
  lease.Set("market", market);
  lease.Set("release", release);
  return lease;
}

}  // namespace volgrid
