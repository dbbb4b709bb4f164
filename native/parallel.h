// Loops over the threads that a job was granted.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>

namespace volgrid {

struct Cancelled : std::exception {
  const char* what() const noexcept override { return "cancelled"; }
};

struct Work {
  int threads;
  const std::atomic<bool>* cancelled;

  void stopIfCancelled() const {
    if (cancelled->load(std::memory_order_relaxed)) throw Cancelled();
  }

  // An exception that left an OpenMP region would end the process, so it is carried out by hand.
  template <class Body>
  void forEach(int count, const Body& body) const {
    std::exception_ptr failure;
    // libgomp ends and restarts threads when a team changes size, so a team is whole or absent.
#pragma omp parallel for schedule(dynamic) num_threads(threads) if (std::min(threads, count) > 1)
    for (int index = 0; index < count; ++index) {
      try {
        if (!cancelled->load(std::memory_order_relaxed)) body(index);
      } catch (...) {
#pragma omp critical(volgridFailure)
        failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
    stopIfCancelled();
  }
};

}  // namespace volgrid
