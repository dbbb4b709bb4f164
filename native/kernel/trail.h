// A window of vectors for each of a run of days.
#pragma once

#include "../simd/buffer.h"

namespace volgrid {

template <class V>
class Trail {
 public:
  // Memory that is never touched costs nothing, and growing would touch it twice.
  Trail() : values_(std::size_t{kBlockDays} * 128) {}

  void clear() {
    entries_.clear();
    used_ = 0;
  }

  template <class ValueOf>
  void add(Window window, const ValueOf& valueOf) {
    // Room before the first entry, so that an entry's pointer to state 0 is a valid one.
    used_ = std::max<std::ptrdiff_t>(used_, window.begin);
    values_.grow(used_ + window.size());
    entries_.push_back({window, used_ - window.begin});
    V* const values = values_.data() + entries_.back().origin;
    for (int state = window.begin; state < window.end; ++state) values[state] = valueOf(state);
    used_ += window.size();
  }

  Window window(int entry) const { return entries_[entry].window; }
  // Indexed by state; null for an empty window.
  const V* at(int entry) const {
    return window(entry).size() > 0 ? values_.data() + entries_[entry].origin : nullptr;
  }

 private:
  Buffer<V> values_;
  std::vector<TrailEntry> entries_;
  std::ptrdiff_t used_ = 0;
};

}  // namespace volgrid
