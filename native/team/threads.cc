// For the prebuilt addons, into which OpenMP's library cannot be linked.
#include "team.h"

#if !defined(_OPENMP)

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#if defined(_WIN32)
#include <windows.h>
#endif

namespace volgrid {
namespace {

// A helper with nothing to do for this long ends.
constexpr std::chrono::seconds kLongRest{10};

// Longer than the JavaScript between two batches of a fit. Waking a core for each costs a quarter
// more time.
constexpr std::chrono::milliseconds kShortWait{3};

// Waits a short while without sleeping, as OpenMP does, but gives way to any thread with work.
template <class Condition>
void spinUntil(const Condition& isMet) {
  constexpr int kPausesPerYield = 256;
  const auto end = std::chrono::steady_clock::now() + kShortWait;
  while (!isMet() && std::chrono::steady_clock::now() < end) {
    for (int k = 0; k < kPausesPerYield && !isMet(); ++k) {
#if defined(__x86_64__)
      __builtin_ia32_pause();
#endif
    }
    std::this_thread::yield();
  }
}

struct Loop {
  void run() {
    for (int index = next++; index < count; index = next++) body(index);
  }

  const std::function<void(int)>& body;
  int count;
  std::atomic<int> next{0};
  std::atomic<int> helpers{0};  // now at work on it
  std::condition_variable left{};
};

// The caller works on its own loop too, so it never waits for a helper to start.
class Helpers {
 public:
  void share(Loop& loop, int wanted) {
    std::unique_lock<std::mutex> lock(mutex_);
    offers_.insert(offers_.end(), wanted, &loop);
    hire();
    anyOffer_ = true;
    lock.unlock();
    for (int k = 0; k < wanted; ++k) offered_.notify_one();
    loop.run();
    spinUntil([&] { return loop.helpers == 0; });
    lock.lock();
    offers_.erase(std::remove(offers_.begin(), offers_.end(), &loop), offers_.end());
    anyOffer_ = !offers_.empty();
    loop.left.wait(lock, [&] { return loop.helpers == 0; });
  }

 private:
  void hire() {
    try {
      for (; free_ < offers_.size(); ++free_) std::thread([this] { serve(); }).detach();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): fewer threads will do
    }
  }

  void serve() {
    std::unique_lock<std::mutex> lock(mutex_);
    while (offered_.wait_for(lock, kLongRest, [&] { return !offers_.empty(); })) {
      Loop& loop = *offers_.front();
      offers_.pop_front();
      anyOffer_ = !offers_.empty();
      --free_;
      ++loop.helpers;
      lock.unlock();
      loop.run();
      lock.lock();
      ++free_;
      if (--loop.helpers == 0) loop.left.notify_one();
      lock.unlock();
      spinUntil([&] { return anyOffer_.load(); });
      lock.lock();
    }
    --free_;
  }

  std::mutex mutex_;
  std::condition_variable offered_;
  std::deque<Loop*> offers_;
  std::atomic<bool> anyOffer_{false};
  std::size_t free_ = 0;
};

}  // namespace

bool hasTeamOf(int /*threads*/) { return true; }

void shareOut(int count, int threads, const std::function<void(int)>& body) {
  // Never destroyed: its threads may still be at work while the process exits.
  static auto* const helpers = new Helpers();
  Loop loop{body, count};
  helpers->share(loop, std::min(threads, count) - 1);
}

void prepareForTeams() {
#if defined(_WIN32)
  // Our threads outlive a worker that loaded the addon, so its code must stay mapped.
  HMODULE self = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                     reinterpret_cast<LPCWSTR>(&kLongRest), &self);
#endif
}

}  // namespace volgrid

#endif
