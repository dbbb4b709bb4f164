#pragma once

#include <cstdint>

namespace volgrid {

// MinGW's log and exp use the x87 unit. That keeps 64 bits on our own threads, but 53 on Node's, so
// a result would depend on its thread. Every call from JavaScript holds one of these.
class FullPrecision {
#if defined(__MINGW64__) && defined(__x86_64__)
 public:
  FullPrecision() {
    __asm__ volatile("fnstcw %0" : "=m"(saved_));
    set(saved_ | kAllBits);
  }
  FullPrecision(const FullPrecision&) = delete;
  FullPrecision& operator=(const FullPrecision&) = delete;
  ~FullPrecision() { set(saved_); }

 private:
  static void set(std::uint16_t control) {
    __asm__ volatile("fldcw %0" : : "m"(control) : "memory");
  }

  static constexpr std::uint16_t kAllBits = 0x0300;
  std::uint16_t saved_ = 0;
#endif
};

}  // namespace volgrid
