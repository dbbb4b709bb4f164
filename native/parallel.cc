#include "parallel.h"

#include <mutex>

#include "team/team.h"

namespace volgrid {

void Work::forEach(int count, const std::function<void(int)>& body) const {
  if (threads == 1 || count <= 1 || !hasTeamOf(threads)) {
    for (int index = 0; index < count; ++index) {
      stopIfCancelled();
      body(index);
    }
    return;
  }
  // An exception that left a thread would end the process, so it is carried out by hand.
  std::mutex failing;
  std::exception_ptr failure;
  shareOut(count, threads, [&](int index) {
    try {
      if (!cancelled->load(std::memory_order_relaxed)) body(index);
    } catch (...) {
      const std::lock_guard<std::mutex> lock(failing);
      failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
  stopIfCancelled();
}

}  // namespace volgrid
