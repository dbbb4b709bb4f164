#include "kept.h"

#include <list>
#include <mutex>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace volgrid {
namespace {

struct Entry {
  double market;
  std::vector<double> key;
  std::shared_ptr<const KeptPaths> paths;
};

struct Store {
  std::mutex mutex;
  std::list<Entry> entries;  // the last used first
  // It also counts paths that are being made, or are still in use after they were dropped.
  std::atomic<std::size_t> bytes{0};
};

// Never destroyed, since a job may outlive the process's exit handlers.
Store& store() {
  static auto* const kStore = new Store;
  return *kStore;
}

// Not zeroed. glibc would keep freed blocks of this size in each thread's arena, so a server would
// grow.
std::shared_ptr<float> roomFor(std::size_t count) {
  const std::size_t bytes = count * sizeof(float);
#ifdef __linux__
  void* const pages =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();
  return {static_cast<float*>(pages), [bytes](float* own) { munmap(own, bytes); }};
#else
  return {static_cast<float*>(::operator new(bytes)), [](float* own) { ::operator delete(own); }};
#endif
}

// All that a caller may choose for one fit.
std::vector<double> keyOf(const MarketPlan& plan) {
  std::vector<double> key{plan.seeds.front(), static_cast<double>(plan.horizon),
                          static_cast<double>(plan.paths),
                          static_cast<double>(plan.kernel.vectorBytes)};
  const auto add = [&](const std::vector<double>& values) {
    key.insert(key.end(), values.begin(), values.end());
  };
  for (const AssetAtOrigins& asset : plan.assets) {
    add(asset.spans);
    add(asset.means);
  }
  add(plan.stress.values);
  add(plan.stress.loads);
  return key;
}

}  // namespace

Tally tallyFor(const MarketPlan& plan, std::size_t asset) {
  const double size = std::exp(plan.assets[asset].problem.setting.centre / 2);
  return {0, size / std::max({1.0, plan.logUnit, plan.simpleUnit}) / 4};
}

KeptPaths::KeptPaths(const MarketPlan& plan, const Work& work)
    : assets_(plan.assets.size()),
      paths_(plan.paths),
      blocks_(blocksOf(plan.paths)),
      gains_(roomFor(placeOf(plan.horizon, 0))),
      counted_(plan.horizon * assets_) {
  const Market market(plan, work);
  const JointRequest request = market.requestOn(0, plan.state, work);
  for (const FirstShock& shock : market.firstShocks(request)) sizes_.push_back(shock.sd);
  work.forEach(work.threads, [&](int part) {
    runPaths(plan, request, part, work.threads, work,
             [&](std::size_t step, std::size_t first, std::size_t /*count*/, const JointDay& day) {
               std::copy_n(day.gains, assets_ * kJointBlock, gains_.get() + placeOf(step, first));
             });
  });
  for (std::size_t at = 0; at < plan.horizon * assets_; ++at)
    tallies_.push_back(tallyFor(plan, at % assets_));
}

const Tally& KeptPaths::tally(std::size_t step, std::size_t asset) const {
  const std::size_t at = step * assets_ + asset;
  std::call_once(counted_[at], [&] {
    for (std::size_t first = 0; first < paths_; first += kJointBlock)
      tallies_[at].add(gains(step, first) + asset * kJointBlock,
                       std::min(kJointBlock, paths_ - first));
  });
  return tallies_[at];
}

std::shared_ptr<const KeptPaths> KeptPaths::of(const MarketPlan& plan, const Keeping& keeping,
                                               const Work& work) {
  auto& [mutex, entries, bytes] = store();
  const std::vector<double> key = keyOf(plan);
  const auto isWanted = [&](const Entry& entry) {
    return entry.market == keeping.market && entry.key == key;
  };
  const std::size_t needed = plan.horizon * plan.assets.size() *
                             (blocksOf(plan.paths) * kJointBlock * sizeof(float) + Tally::kBytes);
  const auto fits = [&](std::size_t used) {
    return static_cast<double>(used + needed) <= keeping.mostBytes;
  };
  if (!fits(0)) return nullptr;
  {
    const std::lock_guard lock(mutex);
    const auto found = std::find_if(entries.begin(), entries.end(), isWanted);
    if (found != entries.end()) {
      entries.splice(entries.begin(), entries, found);
      return found->paths;
    }
    while (!fits(bytes) && !entries.empty()) entries.pop_back();
    if (!fits(bytes)) return nullptr;
    bytes += needed;
  }
  const std::shared_ptr<void> room(nullptr, [needed](void* /*none*/) { store().bytes -= needed; });
  std::shared_ptr<const KeptPaths> paths(new KeptPaths(plan, work),
                                         [room](const KeptPaths* own) { delete own; });
  const std::lock_guard lock(mutex);
  entries.remove_if(isWanted);
  entries.push_front({keeping.market, key, paths});
  return paths;
}

void KeptPaths::forget(double market) {
  const std::lock_guard lock(store().mutex);
  store().entries.remove_if([&](const Entry& entry) { return entry.market == market; });
}

}  // namespace volgrid
