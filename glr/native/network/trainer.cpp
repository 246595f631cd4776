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
  if (network.crf) crf_.emplace(*network.crf, network.table);
}

Losses Trainer::accumulate(const std::vector<const Example*>& batch, int32_t slots,
                           Span<float> pretrained, double beam, Matrix* d_pretrained) {
  Words words = noisy_words(batch, slots);
  words.pretrained = pretrained;
  network_.encoder.forward(words, pass_, noise_.dropout, &random_);
  network_.encoder.score_tags(words, pass_);
  const Matrix& fenceposts = pass_.fenceposts;
  d_tag_scores_.reset(pass_.tag_scores.rows, pass_.tag_scores.columns);
  d_fenceposts_.reset(fenceposts.rows, fenceposts.columns);
  auto any = [&](auto part) {
    return std::any_of(batch.begin(), batch.end(), [&](auto* x) { return !(x->*part).empty(); });
  };
  const bool is_due = noise_.action_share >= 1 || random_.uniform() < noise_.action_share;
  const bool has_actions = is_due && any(&Example::actions);
  const bool has_rules = crf_ && any(&Example::rules);
  if (has_actions) {
    network_.action_ends.forward(fenceposts, ends_);
    d_ends_.reset(ends_.rows, ends_.columns);
  }
  if (has_rules) crf_->begin_batch(fenceposts);
  Losses losses;
  for (int32_t s = 0; s < words.sentences(); ++s) {
    const Example& example = *batch[s];
    losses.tags += learn_tags(example, words.offsets[s]);
    if (has_actions) losses.actions += learn_actions(example, words.first_fencepost(s));
    if (!has_rules || example.rules.empty()) continue;
    losses.spans +=
        crf_->learn_spans(example.rules, words.first_fencepost(s), size_of(example.terminals));
    if (beam > 0) {
      const Lattice lattice = likely_tags(example, words, words.offsets[s]);
      losses.forests += crf_->learn_forest(example.rules, lattice, beam);
    }
  }
  if (has_actions) network_.action_ends.backward(fenceposts, d_ends_, d_fenceposts_);
  if (has_rules) losses.labels = crf_->end_batch(fenceposts, beam > 0, d_fenceposts_);
  if (network_.arcs && any(&Example::arcs)) losses.arcs = learn_arcs(batch, words);
  if (network_.columns && any(&Example::columns)) losses.columns = learn_columns(batch, words);
  network_.encoder.backward(words, pass_, d_tag_scores_, d_fenceposts_, d_pretrained);
  return losses;
}

// After `learn_tags`: the tagger's likely tags, as parsing would have them.
Lattice Trainer::likely_tags(const Example& example, const Words& words, int32_t first_word) const {
  constexpr float kLeastLogProb = -5;
  const int32_t terminals = network_.table.rules().terminals;
  std::vector<Arc> arcs;
  for (int32_t i = 0; i < size_of(example.terminals); ++i) {
    if (const int32_t shown = words.tags[first_word + i]; shown != kEndMarker) {
      arcs.push_back({i, i + 1, shown, 0});
      continue;
    }
    const float* log_probs = pass_.tag_scores[pass_.packing.rows[first_word + i]];
    const float least =
        std::min(kLeastLogProb, *std::max_element(log_probs, log_probs + terminals));
    for (int32_t tag = 1; tag < terminals; ++tag) {
      if (log_probs[tag] >= least) {
        arcs.push_back({i, i + 1, tag, log_probs[tag]});
      }
    }
  }
  return Lattice(std::move(arcs), terminals);
}

double Trainer::learn_arcs(const std::vector<const Example*>& batch, const Words& words) {
  PairHead& head = *network_.arcs;
  const int32_t width = pass_.fenceposts.columns;
  const float* states = word_states(pass_.fenceposts[0], width);
  head.ends.forward(states, pass_.fenceposts.rows - 1, ends_);
  d_ends_.reset(ends_.rows, ends_.columns);
  double loss = 0;
  std::vector<LabelledPair> labelled;
  for (int32_t s = 0; s < words.sentences(); ++s) {
    const Example& example = *batch[s];
    if (example.arcs.empty()) continue;
    const int32_t first = words.first_fencepost(s);
    loss += arcs_.learn(head, ends_, first, size_of(example.terminals), example.arcs, d_ends_);
    for (const auto& [pair, label, weight] : example.arcs) {
      if (label == kNone) continue;
      labelled.push_back({{first + pair.first, first + pair.second}, label, weight});
    }
  }
  loss += head.learn_labels(ends_, labelled, d_ends_);
  head.ends.backward(states, width, d_ends_, d_fenceposts_[0] + width / 2);
  return loss;
}

double Trainer::learn_columns(const std::vector<const Example*>& batch, const Words& words) {
  ColumnHead& head = *network_.columns;
  Ints tags, classes;
  for (const Example* example : batch) {
    tags.insert(tags.end(), example->terminals.begin(), example->terminals.end());
    classes.insert(classes.end(), example->columns.begin(), example->columns.end());
    require(example->columns.empty() || classes.size() == tags.size() * head.columns(),
            "an example does not fit the network");
    classes.resize(tags.size() * head.columns(), kNone);
  }
  return head.learn(words, tags, classes, pass_.fenceposts, noise_.dropout, random_, d_fenceposts_);
}

void Trainer::check(const Example& example) const {
  const Rules& rules = network_.table.rules();
  const int32_t length = size_of(example.terminals);
  auto is_word = [&](int32_t i) { return 0 <= i && i < length; };
  bool fits = all_within(example.features, kNone, network_.encoder.feature_count()) &&
              all_within(example.terminals, example.actions.empty() ? 0 : 1, rules.terminals) &&
              all_within(example.actions, kShift, rules.size());
  for (const auto& [word, terminal, weight] : example.tags) {
    fits &= is_word(word) && 0 < terminal && terminal < rules.terminals;
  }
  for (const auto& [use, weight] : example.rules) {
    fits &= 0 <= use.rule && use.rule < rules.size() && is_word(use.start) && use.start < use.end &&
            use.end <= length && rules.length(use.rule) == 1 + (use.split != kNone) &&
            (use.split == kNone || (use.start < use.split && use.split < use.end));
  }
  for (const auto& [pair, label, weight] : example.arcs) {
    fits &= network_.arcs && is_word(pair.first) && is_word(pair.second) && kNone <= label &&
            label < network_.arcs->label_count;
  }
  require(fits, "an example does not fit the network");
}

void Trainer::update(AdamStep step) {
  for (auto& [name, parameter] : network_.parameters) parameter.update(step);
}

// Hiding rare features teaches it unknown words; hiding tags teaches it to parse from words.
Words Trainer::noisy_words(const std::vector<const Example*>& batch, int32_t slots) {
  Words words;
  words.slots = slots;
  for (const Example* each : batch) {
    require(each != nullptr, "there is no example");
    const Example& example = *each;
    check(example);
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
  const int32_t* rows = pass_.packing.rows.data() + first_word;
  std::vector<float> known(example.terminals.size());
  for (const TagTarget& tag : example.tags) known[tag.word] += tag.weight;
  for (size_t i = 0; i < known.size(); ++i) {
    float* d = d_tag_scores_[rows[i]];
    kernels().softmax(terminals, 1, pass_.tag_scores[rows[i]], d);
    for (int32_t tag = 0; known[i] != 1 && tag < terminals; ++tag) d[tag] *= known[i];
  }
  double loss = 0;
  for (const auto& [word, terminal, weight] : example.tags) {
    d_tag_scores_[rows[word]][terminal] -= weight;
    loss -= weight * pass_.tag_scores[rows[word]][terminal];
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
  network_.head.decide(at, ends_[first_fencepost], actions_, decision_);
  network_.head.backward(at, actions_, right, decision_, d_ends_[first_fencepost]);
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
