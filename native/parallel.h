// Loops over the threads that a job was granted.
#pragma once

#include <atomic>
#include <exception>
#include <functional>

namespace volgrid {

struct Cancelled : std::exception {
  const char* what() const noexcept override { return "cancelled"; }
};

// For a job on a JavaScript thread, which nobody can tell that the thread is being ended.
struct Pulse {
  std::function<bool()> isAlive;
  unsigned beats = 0;
};

struct Work {
  int threads;
  const std::atomic<bool>* cancelled;
  Pulse* pulse = nullptr;  // only with one thread

  Work alone() const { return {1, cancelled, pulse}; }

  void stopIfCancelled() const {
    constexpr unsigned kBeatsPerCheck = 64;
    if (cancelled->load(std::memory_order_relaxed)) throw Cancelled();
    if (pulse != nullptr && ++pulse->beats % kBeatsPerCheck == 0 && !pulse->isAlive())
      throw Cancelled();
  }

  // It uses fewer threads if the system will give no more.
  void forEach(int count, const std::function<void(int)>& body) const;
};

}  // namespace volgrid
