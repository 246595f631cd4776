#include "network/lexical_guide.hpp"

namespace glr {
namespace {

Half to_half(float value) {
  constexpr uint32_t kSmallest = 113u << 23, kLargest = 0x477fe000, kBias = 112u << 23;
  uint32_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  const uint32_t size = std::min(bits & 0x7fffffff, kLargest);
  // Subnormal numbers become 0, which spares the narrowest kernels their cost.
  return static_cast<Half>(
      size < kSmallest ? 0 : (bits >> 16 & 0x8000) | (size - kBias + 0x1000) >> 13);
}

template <class Halves>
void to_halves(const Matrix& matrix, Halves& halves) {
  halves.resize(matrix.values.size());
  std::transform(matrix.values.begin(), matrix.values.end(), halves.begin(), to_half);
}

}  // namespace

PackedHead::PackedHead(const Network& network)
    : table(network.table),
      width(network.head.fencepost_width() / 2),
      layout_(network.head.layout()) {
  to_halves(network.parameters.at("stack").value, stack_);
  to_halves(network.parameters.at("actions").value, vectors_);
  const float* biases = network.parameters.at("action_biases").value[0];
  for (int32_t row : layout_.actions) slots_.push_back({row * width, *biases++});
}

void PackedHead::decide(const Configuration& at, const float* fenceposts, Span<int32_t> actions,
                        float inverse_temperature, float* hidden, float* out) const {
  Decision decision{width,
                    {fenceposts + start_of(at, width), fenceposts + end_of(at, width)},
                    {},
                    vectors_.data(),
                    slots_.data() - kError,
                    inverse_temperature};
  const auto rows = layout_.rows_of(at);
  for (size_t i = 0; i < rows.size(); ++i) decision.rows[i] = &stack_[rows[i] * width];
  kernels().choose(decision, size_of(actions), actions.begin(), hidden, out);
}

LexicalGuide::LexicalGuide(const PackedHead& head, Span<float> fenceposts, Ints offsets,
                           float inverse_temperature)
    : head_(head),
      fenceposts_(fenceposts),
      offsets_(std::move(offsets)),
      inverse_temperature_(inverse_temperature),
      input_(fenceposts.begin()),
      hidden_(1, head.width + kLanes) {
  require(offsets_.size() > 1 &&
              cuts_into_rows(offsets_, offsets_.size() - 1, fenceposts.size() / (2 * head.width)),
          "the fenceposts are ill arranged");
}

void LexicalGuide::begin(int32_t input, const Table& table, int32_t last_node) {
  require(&table == &head_.table && 0 <= input && input + 1 < size_of(offsets_) &&
              last_node < offsets_[input + 1] - offsets_[input],
          "the guide is for another table or input");
  input_ = &fenceposts_[size_t{2} * offsets_[input] * head_.width];
  last_node_ = last_node;
  fetched_ = 0;
  last_.state = kNone;
}

Span<float> LexicalGuide::weigh(const Configuration& at, Span<int32_t> actions) {
  // The batch's fenceposts are too many to stay in the cache, so ask for the next one early.
  for (const int32_t wanted = std::min(at.end + 1, last_node_); fetched_ <= wanted; ++fetched_) {
    const float* fence = input_ + size_t{2} * fetched_ * head_.width;
    for (int32_t i = 0; i < 2 * head_.width; i += kLanes) __builtin_prefetch(fence + i);
  }
  if (weights_.size() < actions.size() + kLanes) weights_.resize(actions.size() + kLanes);
  head_.decide(at, input_, actions, inverse_temperature_, hidden_[0], weights_.data());
  return {weights_.data(), actions.size()};
}

double LexicalGuide::weight(const Configuration& at, int32_t action) {
  const Table& table = head_.table;
  require(table.has_state(at.state) && table.has_state(at.below) && 0 <= at.start &&
              at.start <= at.end && 0 <= at.lookahead && at.lookahead < table.rules().terminals,
          "the forest is for another table or input");
  if (!(at == last_)) {
    begin(0, table, at.end);
    fetched_ = at.end + 1;
    list_actions(table, at, actions_);
    weigh(last_ = at, actions_);
  }
  const auto found = std::find(actions_.begin(), actions_.end(), action);
  return found == actions_.end() ? kLeastLogProb : weights_[found - actions_.begin()];
}

}  // namespace glr
