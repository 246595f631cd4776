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
      ends(network.action_ends),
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

LexicalGuide::LexicalGuide(const PackedHead& head, Fenceposts fenceposts, float inverse_temperature)
    : head_(head),
      fenceposts_(std::move(fenceposts)),
      inverse_temperature_(inverse_temperature),
      hidden_(1, head.width + kLanes) {}

void LexicalGuide::begin(int32_t input, const Table& table, int32_t last_node) {
  require(&table == &head_.table, "the guide is for another table or input");
  const float* first = fenceposts_.of(input, last_node);
  if (input != input_) head_.ends.forward(first, fenceposts_.rows(input), ends_);
  input_ = input;
  last_.state = kNone;
}

Span<float> LexicalGuide::weigh(const Configuration& at, Span<int32_t> actions) {
  if (weights_.size() < actions.size() + kLanes) weights_.resize(actions.size() + kLanes);
  head_.decide(at, ends_[0], actions, inverse_temperature_, hidden_[0], weights_.data());
  return {weights_.data(), actions.size()};
}

double LexicalGuide::weight(const Configuration& at, int32_t action) {
  const Table& table = head_.table;
  require(table.has_state(at.state) && table.has_state(at.below) && 0 <= at.start &&
              at.start <= at.end && 0 <= at.lookahead && at.lookahead < table.rules().terminals,
          "the forest is for another table or input");
  if (!(at == last_)) {
    begin(0, table, at.end);
    list_actions(table, at, actions_);
    weigh(last_ = at, actions_);
  }
  const auto found = std::find(actions_.begin(), actions_.end(), action);
  return found == actions_.end() ? kLeastLogProb : weights_[found - actions_.begin()];
}

}  // namespace glr
