#include "scheduler.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <list>
#include <mutex>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace volgrid {
namespace {

using Clock = std::chrono::steady_clock;

// A job that has run this long no longer keeps others waiting: the system shares the cores out.
constexpr std::chrono::milliseconds kLongJob{100};
constexpr std::chrono::milliseconds kRecheck{10};
// A runner with nothing to do for this long ends, unless it is the last.
constexpr std::chrono::seconds kLongRest{10};
constexpr int kMostRunnersPerCore = 128;

class Scheduler {
 public:
  void add(Job job) {
    const std::lock_guard<std::mutex> lock(mutex_);
    callRunner(job.cores);
    if (runners_ == 0) throw std::runtime_error("no thread can be started");
    queue_.push_back(std::move(job));
  }

 private:
  // Sees that some runner is watching the queue. If none can be started, a busy one will come back.
  void callRunner(int cores) {
    if (watching_ > 0) return;
    if (!idle_.empty()) {
      // The runner that rested last has the warm OpenMP team.
      idle_.back()->notify_one();
      idle_.pop_back();
      ++watching_;
    } else if (runners_ < kMostRunnersPerCore * cores) {
      try {
        std::thread([this] { serve(); }).detach();
        ++runners_;
        ++watching_;
      } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): see above
      }
    }
  }

  // False if this runner is to end.
  bool rest(std::condition_variable& wake, std::unique_lock<std::mutex>& lock) {
    --watching_;
    idle_.push_back(&wake);
    const auto place = [&] { return std::find(idle_.begin(), idle_.end(), &wake); };
    while (!wake.wait_for(lock, kLongRest, [&] { return place() == idle_.end(); })) {
      if (runners_ == 1) continue;
      idle_.erase(place());
      --runners_;
      return false;
    }
    return true;
  }

  void serve() {
    std::condition_variable wake;
    std::unique_lock<std::mutex> lock(mutex_);
    for (;;) {
      const bool mustWait = !queue_.empty() && shortJobsRunning() >= queue_.front().cores;
      if (queue_.empty() || (mustWait && watching_ > 1)) {
        if (!rest(wake, lock)) return;
        continue;
      }
      if (mustWait) {
        wake.wait_for(lock, kRecheck);
        continue;
      }
      Job job = std::move(queue_.front());
      queue_.pop_front();
      const int threads = fairShare(job);
      const auto started = running_.insert(running_.end(), Clock::now());
      --watching_;
      if (!queue_.empty()) callRunner(job.cores);
      lock.unlock();
      job.run(threads);
      job.run = nullptr;
      lock.lock();
      ++watching_;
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
  int watching_ = 0;  // those that are neither idle nor running a job
  std::list<Clock::time_point> running_;
};

}  // namespace

void schedule(Job job) {
  // Never destroyed: its threads may still be at work while the process exits.
  static auto* const scheduler = new Scheduler();
  scheduler->add(std::move(job));
}

}  // namespace volgrid
