// An open-addressed map from a 96-bit key to an index, which empties in constant time.
#pragma once

#include "common.hpp"

namespace glr {

class IndexMap {
 public:
  // The key's index, kNone if the key is new. The reference lasts until the next call.
  int32_t& at(uint64_t key, int32_t tag = 0) {
    if (2 * used_ > mask_) grow();
    Slot& slot = slots_[probe(key, tag)];
    if (slot.generation != generation_) {
      slot = {key, tag, kNone, generation_};
      ++used_;
    }
    return slot.index;
  }

  // The key's index, or kNone. Threads may call it at once.
  int32_t find(uint64_t key, int32_t tag = 0) const {
    const Slot& slot = slots_[probe(key, tag)];
    return slot.generation == generation_ ? slot.index : kNone;
  }

  void clear() {
    // One large use must not scatter all the later ones over more memory than the cache holds.
    if (16 * used_ < mask_ && mask_ >= kKept) mask_ /= 2, ++shift_;
    used_ = 0;
    ++generation_;
  }

 private:
  struct Slot {
    uint64_t key = 0;
    int32_t tag = 0;
    int32_t index = kNone;
    uint64_t generation = 0;
  };

  size_t probe(uint64_t key, int32_t tag) const {
    size_t i = ((key + tag * 0x632be59bd9b4e019ULL) * 0x9e3779b97f4a7c15ULL) >> shift_;
    while (slots_[i].generation == generation_ && (slots_[i].key != key || slots_[i].tag != tag)) {
      i = (i + 1) & mask_;
    }
    return i;
  }

  __attribute__((noinline)) void grow() {
    std::vector<Slot> live;
    live.reserve(used_);
    for (size_t i = 0; i <= mask_; ++i) {
      if (slots_[i].generation == generation_) live.push_back(slots_[i]);
    }
    if (slots_.size() <= 2 * mask_) slots_ = std::vector<Slot>(2 * (mask_ + 1));
    mask_ = 2 * mask_ + 1;
    --shift_;
    ++generation_;
    for (Slot slot : live) {
      slot.generation = generation_;
      slots_[probe(slot.key, slot.tag)] = slot;
    }
  }

  static constexpr size_t kFewest = 512, kKept = 2048;

  std::vector<Slot> slots_ = std::vector<Slot>(kFewest);
  size_t mask_ = kFewest - 1;  // of the slots in use
  int shift_ = 64 - 9;
  size_t used_ = 0;
  uint64_t generation_ = 1;
};

}  // namespace glr
