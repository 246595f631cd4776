// From keys, which are hashes already, to their places in a list.
#pragma once

#include <cstring>

#include "common.hpp"

namespace glr {

// Nearly every lookup reads one cache line and takes the same branches.
class KeyIndex {
 public:
  explicit KeyIndex(Span<uint32_t> keys) : buckets_(keys.size() / 3 + 1) {
    for (int32_t i = 0; i < size_of(keys); ++i) {
      if (find(keys[i]) != kNone) continue;
      size_t b = home(keys[i]);
      while (buckets_[b].is_full()) b = next(b);
      Bucket& bucket = buckets_[b];
      int slot = 0;
      while (bucket.places[slot / 4][slot % 4]) ++slot;
      bucket.keys[slot / 4][slot % 4] = static_cast<int32_t>(keys[i]);
      bucket.places[slot / 4][slot % 4] = i + 1;
    }
  }

  void prefetch(uint32_t key) const { __builtin_prefetch(&buckets_[home(key)]); }

  // The key's place, or kNone.
  int32_t find(uint32_t key) const {
    const Four wanted = Four{} + static_cast<int32_t>(key);
    for (size_t b = home(key);; b = next(b)) {
      const auto& [keys, places] = buckets_[b];
      const Four found = ((keys[0] == wanted) & places[0]) | ((keys[1] == wanted) & places[1]);
      uint64_t halves[2];
      std::memcpy(halves, &found, sizeof halves);
      const uint64_t both = halves[0] | halves[1];
      const auto place = static_cast<int32_t>(both | both >> 32);
      if (__builtin_expect(buckets_[b].is_full() <= (place > 0), true)) return place - 1;
    }
  }

 private:
  typedef int32_t Four __attribute__((vector_size(16)));

  struct alignas(64) Bucket {
    Four keys[2] = {}, places[2] = {};  // counted from 1, with 0 in an empty slot

    bool is_full() const { return places[1][3] != 0; }
  };

  size_t home(uint32_t key) const { return uint64_t{key * 0x9e3779b1u} * buckets_.size() >> 32; }
  size_t next(size_t b) const { return b + 1 == buckets_.size() ? 0 : b + 1; }

  std::vector<Bucket> buckets_;
};

}  // namespace glr
