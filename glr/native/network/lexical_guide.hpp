// The lexical scorer as the driver uses it.
#pragma once

#include "network/network.hpp"

namespace glr {

// A trained `ActionHead`, laid out to stay in the cache: its vectors are half floats, as they are
// in a model file. Threads may share one.
class PackedHead {
 public:
  explicit PackedHead(const Network& network);

  // The log probabilities of `actions` and of the error action. `fenceposts` are as for
  // `ActionHead`. `out` needs room for them, and `hidden` for `width` floats; each with kLanes to
  // spare.
  void decide(const Configuration& at, const float* fenceposts, Span<int32_t> actions,
              float inverse_temperature, float* hidden, float* out) const;
  void prefetch(int32_t state) const { __builtin_prefetch(&layout_.states[4 * state]); }

  const Table& table;
  const Linear& ends;
  const int32_t width;

 private:
  using Halves = std::vector<Half, CacheAligned<Half>>;

  const Layout layout_;
  Halves stack_, vectors_;
  std::vector<ActionSlot> slots_;
};

// The lexical scorer on a batch of inputs. It is for one thread.
class LexicalGuide : public ContextualGuide {
 public:
  LexicalGuide(const PackedHead& head, Fenceposts fenceposts, float inverse_temperature);

  void begin(int32_t input, const Table& table, int32_t last_node) override;
  void prefetch(int32_t state) const override { head_.prefetch(state); }
  Span<float> weigh(const Configuration& at, Span<int32_t> actions) override;
  // One action's weight in the first input. Calls about one configuration are quickest together.
  double weight(const Configuration& at, int32_t action);

 private:
  const PackedHead& head_;
  const Fenceposts fenceposts_;
  const float inverse_temperature_;
  int32_t input_ = kNone;
  Matrix ends_, hidden_;
  std::vector<float> weights_;
  Configuration last_{kNone, kNone, kNone, kNone, kNone};
  Ints actions_;
};

}  // namespace glr
