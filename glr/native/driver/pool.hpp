// A growing array of plain records.
#pragma once

#include <cstdlib>
#include <memory>
#include <new>
#include <type_traits>

#include "common.hpp"

namespace glr {

// It grows by `realloc`, which moves a large block's pages. A std::vector would hold two copies
// for a moment, and so go far past the limit on a sentence's memory.
template <class T>
class Pool {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  size_t size() const { return size_; }
  T& operator[](size_t i) { return items_.get()[checked(i)]; }
  const T& operator[](size_t i) const { return items_.get()[checked(i)]; }

  void push_back(T item) {
    if (size_ == capacity_) grow();
    new (items_.get() + size_++) T(item);
  }
  void shrink_to(size_t size) { size_ = std::min(size_, size); }

 private:
  struct Free {
    void operator()(T* items) const { std::free(items); }
  };

  size_t checked(size_t i) const {
#ifdef _GLIBCXX_ASSERTIONS
    if (i >= size_) std::abort();
#endif
    return i;
  }

  __attribute__((noinline)) void grow() {
    // Malloc keeps a block under 32 MiB once it is freed, so those sizes are skipped. The pages
    // of a larger one cost nothing until they are used.
    constexpr size_t kSmall = (2 << 20) / sizeof(T), kMapped = (33 << 20) / sizeof(T);
    size_t capacity = capacity_ + capacity_ / 2 + 256;
    if (capacity > kSmall) capacity = std::max(capacity, kMapped);
    T* const moved = static_cast<T*>(std::realloc(items_.get(), capacity * sizeof(T)));
    if (!moved) throw std::bad_alloc();
    static_cast<void>(items_.release());
    items_.reset(moved);
    capacity_ = capacity;
  }

  std::unique_ptr<T, Free> items_;
  size_t size_ = 0, capacity_ = 0;
};

}  // namespace glr
