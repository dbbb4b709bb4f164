#pragma once

#include "lanes.h"

namespace volgrid {

// std::vector takes the alignment of V from the baseline instruction set, which is too small.
template <class V>
class Buffer {
 public:
  explicit Buffer(std::size_t size = 0) : data_(allocate(size)), size_(size) {}
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { ::operator delete(data_, kAlignment); }

  // Keeps the contents; what is added is not initialised.
  void grow(std::size_t size) {
    if (size <= size_) return;
    size = std::max(size, 2 * size_);
    V* const larger = allocate(size);
    if (size_ > 0) std::memcpy(larger, data_, size_ * sizeof(V));
    ::operator delete(data_, kAlignment);
    data_ = larger;
    size_ = size;
  }

  V* data() const { return data_; }
  V& operator[](std::ptrdiff_t index) const { return data_[index]; }

 private:
  static constexpr std::align_val_t kAlignment{64};

  static V* allocate(std::size_t size) {
    return static_cast<V*>(::operator new(size * sizeof(V), kAlignment));
  }

  V* data_;
  std::size_t size_;
};

}  // namespace volgrid
