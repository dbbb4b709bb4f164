#include "scheduler.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <list>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace volgrid {
namespace {

using Clock = std::chrono::steady_clock;

// A job that has run this long no longer keeps others waiting: the system shares the cores out.
constexpr std::chrono::milliseconds kLongJob{150};
constexpr std::chrono::milliseconds kRecheck{25};
constexpr int kRunnersPerCore = 4;

class Scheduler {
 public:
  void add(Job job) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (!idle_.empty()) {
      // The runner that rested last has the warm OpenMP team.
      idle_.back()->notify_one();
      idle_.pop_back();
    } else if (runners_ < kRunnersPerCore * job.cores) {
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
      if (shortJobsRunning() >= queue_.front().cores) {
        wake.wait_for(lock, kRecheck);
        continue;
      }
      Job job = std::move(queue_.front());
      queue_.pop_front();
      const int threads = fairShare(job);
      const auto started = running_.insert(running_.end(), Clock::now());
      lock.unlock();
      job.run(threads);
      job.run = nullptr;
      lock.lock();
      running_.erase(started);
      // Under the lock, so that the caller's next job finds this runner idle.
      job.report();
    }
  }

  std::ptrdiff_t shortJobsRunning() const {
    const auto cutoff = Clock::now() - kLongJob;
    return std::count_if(running_.begin(), running_.end(),
                         [&](auto start) { return start > cutoff; });
  }

  int fairShare(const Job& job) const {
    const int rivals = static_cast<int>(running_.size() + queue_.size());
    return std::clamp(job.cores / (rivals + 1), 1, job.threads);
  }

  std::mutex mutex_;
  std::deque<Job> queue_;
  std::vector<std::condition_variable*> idle_;
  int runners_ = 0;
  std::list<Clock::time_point> running_;
};

}  // namespace

void schedule(Job job) {
  // Never destroyed: its threads may still be at work while the process exits.
  static auto* const scheduler = new Scheduler();
  scheduler->add(std::move(job));
}

}  // namespace volgrid
