#include "scheduler.h"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace volgrid {
namespace {

class Scheduler {
 public:
  void add(Job job) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (!idle_.empty()) {
      // The runner that rested last has the warm OpenMP team.
      idle_.back()->notify_one();
      idle_.pop_back();
    } else if (runners_ < job.cores) {
      std::thread([this] { serve(); }).detach();
      ++runners_;
    }
    queue_.push_back(std::move(job));
  }

 private:
  [[noreturn]] void serve() {
    std::condition_variable wake;
    std::unique_lock<std::mutex> lock(mutex_);
    for (;;) {
      if (queue_.empty()) {
        idle_.push_back(&wake);
        wake.wait(lock,
                  [&] { return std::find(idle_.begin(), idle_.end(), &wake) == idle_.end(); });
        continue;
      }
      Job job = std::move(queue_.front());
      queue_.pop_front();
      const int threads = fairShare(job);
      ++running_;
      lock.unlock();
      job.run(threads);
      job.run = nullptr;
      lock.lock();
      --running_;
      // Under the lock, so that the caller's next job finds this runner idle.
      job.report();
    }
  }

  int fairShare(const Job& job) const {
    const int rivals = running_ + static_cast<int>(queue_.size());
    return std::clamp(job.cores / (rivals + 1), 1, job.threads);
  }

  std::mutex mutex_;
  std::deque<Job> queue_;
  std::vector<std::condition_variable*> idle_;
  int runners_ = 0;
  int running_ = 0;
};

}  // namespace

void schedule(Job job) {
  // Never destroyed: its threads may still be at work while the process exits.
  static auto* const scheduler = new Scheduler();
  scheduler->add(std::move(job));
}

}  // namespace volgrid
