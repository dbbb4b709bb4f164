#include "team.h"

#if defined(_OPENMP)

#include <cstdlib>
#include <future>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#if defined(__linux__)
#include <sched.h>
#endif

namespace volgrid {
namespace {

#if defined(__linux__)
cpu_set_t allowedCpus;
bool mayBePinned = false;

// The addon is linked with -z initfirst, so this runs before OpenMP's own start-up.
__attribute__((constructor)) void noteCpus() {
  for (const char* name : {"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"}) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): OpenMP reads them next in any case
    mayBePinned |= std::getenv(name) != nullptr;
  }
  mayBePinned &= sched_getaffinity(0, sizeof allowedCpus, &allowedCpus) == 0;
}
#endif

// OpenMP pins the thread that loads it, and its teams, if OMP_PROC_BIND or OMP_PLACES is set.
void unpinThread() {
#if defined(__linux__)
  if (mayBePinned) {
    sched_setaffinity(0, sizeof allowedCpus, &allowedCpus);
  }
#endif
}

bool canStartThreads(int count) {
  std::promise<void> release;
  const std::shared_future<void> released = release.get_future().share();
  std::vector<std::thread> threads;
  threads.reserve(count);
  try {
    while (static_cast<int>(threads.size()) < count)
      threads.emplace_back([released] { released.wait(); });
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): the count tells
  }
  release.set_value();
  for (std::thread& thread : threads) thread.join();
  return static_cast<int>(threads.size()) == count;
}

}  // namespace

void prepareForTeams() { unpinThread(); }

// OpenMP ends the process if it cannot start a thread, so a team grows only once plain threads have
// shown that there is room for it, and some to spare.
bool hasTeamOf(int threads) {
  constexpr int kSpare = 3;
  thread_local int team = 1;
  if (threads > team) {
    static auto* const growing = new std::mutex();  // never freed: jobs may outlive main()
    const std::lock_guard<std::mutex> lock(*growing);
    if (!canStartThreads(2 * (threads - team) + kSpare)) return false;
#pragma omp parallel num_threads(threads)
    unpinThread();
  }
  team = threads;
  return true;
}

void shareOut(int count, int threads, const std::function<void(int)>& body) {
  // A team is whole or absent, because libgomp ends and restarts threads when its size changes.
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (int index = 0; index < count; ++index) body(index);
}

}  // namespace volgrid

#endif
