#include "network/trainer.hpp"

namespace glr {

class Trainer::Path {
 public:
  Path(const Table& table, const Ints& terminals) : table_(table), terminals_(terminals) {}

  // False before the first shift and after accepting, when there is nothing to decide.
  bool deciding() const { return stack_.size() > 1; }

  Configuration configuration() const {
    const Entry &top = stack_.back(), &below = stack_[stack_.size() - 2];
    return {top.state, below.state, below.end, top.end, lookahead()};
  }

  void take(int32_t action) {
    const Rules& rules = table_.rules();
    const bool shift = action == kShift;
    const int32_t symbol = shift ? lookahead() : rules.lhs[action];
    const int32_t popped = shift ? 0 : rules.length(action), end = stack_.back().end + shift;
    require(symbol != kEndMarker && popped < size_of(stack_), "the derivation is impossible");
    stack_.resize(stack_.size() - popped);
    if (action == kAcceptRule) return;
    stack_.push_back({table_.target(stack_.back().state, symbol), end});
    require(stack_.back().state != kNone, "the table has no such action");
  }

 private:
  struct Entry {
    int32_t state, end;
  };

  int32_t lookahead() const {
    return stack_.back().end < size_of(terminals_) ? terminals_[stack_.back().end] : kEndMarker;
  }

  const Table& table_;
  const Ints& terminals_;
  std::vector<Entry> stack_{{0, 0}};
};

Trainer::Trainer(Network& network, Noise noise, uint64_t seed)
    : network_(network), noise_(std::move(noise)), random_(seed) {
  require(size_of(noise_.feature_dropout) == network.encoder.feature_count() &&
              0 <= noise_.dropout && noise_.dropout < 1,
          "the dropout does not fit the network");
  for (auto& [name, parameter] : network.parameters) parameter.begin_training();
}

std::pair<double, double> Trainer::accumulate(const std::vector<Example>& batch, int32_t slots) {
  const Words words = noisy_words(batch, slots);
  network_.encoder.forward(words, pass_, noise_.dropout, &random_);
  network_.encoder.score_tags(words, pass_);
  d_tag_scores_.reset(pass_.tag_scores.rows, pass_.tag_scores.columns);
  d_fenceposts_.reset(pass_.fenceposts.rows, pass_.fenceposts.columns);
  double tag_loss = 0, action_loss = 0;
  for (int32_t s = 0; s < words.sentences(); ++s) {
    tag_loss += learn_tags(batch[s], words.offsets[s]);
    action_loss += learn_actions(batch[s], words.first_fencepost(s));
  }
  network_.encoder.backward(words, pass_, d_tag_scores_, d_fenceposts_);
  return {tag_loss, action_loss};
}

void Trainer::update(AdamStep step) {
  for (auto& [name, parameter] : network_.parameters) parameter.update(step);
}

// Hiding rare features teaches it unknown words; hiding tags teaches it to parse from words.
Words Trainer::noisy_words(const std::vector<Example>& batch, int32_t slots) {
  const Rules& rules = network_.table.rules();
  Words words;
  words.slots = slots;
  for (const Example& example : batch) {
    require(all_within(example.features, kNone, network_.encoder.feature_count()) &&
                all_within(example.terminals, 1, rules.terminals) &&
                all_within(example.actions, kShift, rules.size()),
            "an example does not fit the network");
    for (int32_t feature : example.features) {
      const bool hidden = feature == kNone || random_.uniform() < noise_.feature_dropout[feature];
      words.features.push_back(hidden ? kNone : feature);
    }
    const float hiding = random_.uniform() < noise_.hide_all_tags ? 1 : noise_.hide_one_tag;
    for (int32_t tag : example.terminals) {
      words.tags.push_back(random_.uniform() < hiding ? kEndMarker : tag);
    }
    words.offsets.push_back(size_of(words.tags));
  }
  return words;
}

double Trainer::learn_tags(const Example& example, int32_t first_word) {
  const int32_t terminals = network_.table.rules().terminals;
  double loss = 0;
  for (int32_t i = 0; i < size_of(example.terminals); ++i) {
    const int32_t row = pass_.packing.rows[first_word + i];
    float *scores = pass_.tag_scores[row], *d = d_tag_scores_[row];
    kernels().softmax(terminals, 1, scores, d);
    d[example.terminals[i]] -= 1;
    loss -= scores[example.terminals[i]];
  }
  return loss;
}

double Trainer::learn_actions(const Example& example, int32_t first_fencepost) {
  std::vector<Configuration> correct;
  Path ahead(network_.table, example.terminals);
  for (int32_t action : example.actions) {
    ahead.take(action);
    if (ahead.deciding()) correct.push_back(ahead.configuration());
  }
  double loss = 0;
  Path path(network_.table, example.terminals);
  for (int32_t action : example.actions) {
    if (path.deciding()) {
      list_actions(network_.table, path.configuration(), actions_);
      loss += learn(path.configuration(), action, first_fencepost);
      if (const int32_t guess = sample_action(); guess != action) {
        Path astray = path;
        astray.take(guess);
        loss += learn_errors(astray, correct, first_fencepost);
      }
    }
    path.take(action);
  }
  return loss;
}

// Follows a mistake for a few steps, so that the scorer learns to see dead ends.
double Trainer::learn_errors(Path path, const std::vector<Configuration>& correct,
                             int32_t first_fencepost) {
  double loss = 0;
  for (int32_t step = 0; step < noise_.error_steps && path.deciding(); ++step) {
    const Configuration at = path.configuration();
    list_actions(network_.table, at, actions_);
    // A link that the correct derivation also has shows nothing of the mistake.
    if (actions_.empty() || std::count(correct.begin(), correct.end(), at)) break;
    loss += learn(at, kError, first_fencepost);
    path.take(sample_action());
  }
  return loss;
}

// One decision among `actions_` and the error action.
double Trainer::learn(const Configuration& at, int32_t action, int32_t first_fencepost) {
  const int32_t right = std::find(actions_.begin(), actions_.end(), action) - actions_.begin();
  require(action == kError || right < size_of(actions_), "the table has no such action");
  network_.head.decide(at, pass_.fenceposts[first_fencepost], actions_, decision_);
  network_.head.backward(at, actions_, right, decision_, d_fenceposts_[first_fencepost]);
  return -decision_.outcomes.log_probs[right];
}

// One of the real actions of the last decision.
int32_t Trainer::sample_action() {
  const int32_t count = size_of(actions_);
  std::copy_n(decision_.outcomes.log_probs.begin(), count, chances_.begin(count));
  chances_.normalise(noise_.exploration);
  double left = random_.uniform();
  int32_t i = 0;
  while (i + 1 < count && (left -= chances_.probabilities[i]) > 0) ++i;
  return actions_[i];
}

}  // namespace glr
