// What the addon exports. lib/native/binding.ts has the matching types.
#include <napi.h>

#include <array>

#include "../api/calls.h"
#include "../targets/target.h"
#include "../team/team.h"
#include "filter.h"
#include "jobs.h"
#include "lease.h"
#include "precision.h"

namespace volgrid {
namespace {

Napi::Function wrap(Napi::Env env, const SpecialFunction& function) {
  return Napi::Function::New(env, [function](const Napi::CallbackInfo& info) {
    [[maybe_unused]] const FullPrecision precision;
    std::array<double, 3> x{};
    for (int index = 0; index < function.arity; ++index) x[index] = info[index].As<Napi::Number>();
    return Napi::Number::New(info.Env(), function.at(x.data()));
  });
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  prepareForTeams();
  initialiseLibrary();
  openJobs(env);

  Napi::Array sets = Napi::Array::New(env);
  for (const std::string& name : instructionSets()) sets.Set(sets.Length(), name);
  exports.Set("instructionSets", sets);
  exports.Set("run", Napi::Function::New(env, runHere));
  exports.Set("start", Napi::Function::New(env, startJob));
  exports.Set("cancel", Napi::Function::New(env, cancelJob));
  exports.Set("leasePaths", Napi::Function::New(env, leasePaths));
  exports.Set("Filter", defineFilter(env));
  for (const SpecialFunction& function : specialFunctions()) {
    exports.Set(function.name, wrap(env, function));
  }
  return exports;
}

}  // namespace

NODE_API_MODULE(volgrid, initialise)

}  // namespace volgrid
