// What the WebAssembly build exports. lib/native/wasm.ts has the matching types.
#include <array>
#include <cstring>

#include "../api/calls.h"
#include "../api/live.h"
#include "convert.h"
#include "host.h"

namespace volgrid {
namespace {

// An exception that left the module would leave its stack unwound only in part.
template <class Call>
auto guarded(const Call& call) -> decltype(call()) {
  try {
    return call();
  } catch (const std::exception& error) {
    host::fail(error.what(), std::strlen(error.what()));
    return decltype(call())();
  }
}

}  // namespace

extern "C" {

// Gives each special function's name with its number.
void VOLGRID_EXPORT(initialise)() {
  initialiseLibrary();
  Result numbers;
  for (std::size_t k = 0; k < specialFunctions().size(); ++k) {
    numbers.numbers[specialFunctions()[k].name] = static_cast<double>(k);
  }
  giveResult(numbers);
}

double VOLGRID_EXPORT(special)(int function, double x, double y, double z) {
  return specialFunctions()[function].at(std::array{x, y, z}.data());
}

void VOLGRID_EXPORT(runJob)() {
  guarded([] {
    const std::atomic<bool> never{false};
    Pulse pulse{[] { return !host::isStopped(); }};
    if (host::isStopped()) throw Cancelled();
    giveResult(prepare(hostJobName(), hostRequest())({1, &never, &pulse}));
  });
}

LiveFilter* VOLGRID_EXPORT(newFilter)() {
  return guarded([] { return new LiveFilter(hostRequest()); });
}

void VOLGRID_EXPORT(deleteFilter)(LiveFilter* live) { delete live; }

double VOLGRID_EXPORT(filterBytes)(LiveFilter* live) { return static_cast<double>(live->bytes()); }

void VOLGRID_EXPORT(expect)(LiveFilter* live, double mean, double logVariance) {
  guarded([=] { live->expect(mean, logVariance); });
}

void VOLGRID_EXPORT(update)(LiveFilter* live, double y) {
  guarded([=] { giveResult(live->update(y)); });
}

void VOLGRID_EXPORT(absorb)(LiveFilter* live) {
  guarded([=] { live->absorb(hostRequest()); });
}

double VOLGRID_EXPORT(quantile)(LiveFilter* live, double probability) {
  return guarded([=] { return live->quantile(probability); });
}

double VOLGRID_EXPORT(tailMean)(LiveFilter* live, double level, bool upper) {
  return guarded([=] { return live->tailMean(level, upper); });
}

void VOLGRID_EXPORT(risk)(LiveFilter* live) {
  guarded([=] { giveResult(live->risk(hostRequest())); });
}

double VOLGRID_EXPORT(volatility)(LiveFilter* live) {
  return guarded([=] { return live->volatility(); });
}

void VOLGRID_EXPORT(save)(LiveFilter* live) {
  guarded([=] { giveResult(live->save()); });
}

void VOLGRID_EXPORT(restore)(LiveFilter* live) {
  guarded([=] { live->restore(hostRequest()); });
}
}

}  // namespace volgrid
