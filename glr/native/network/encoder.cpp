#include "network/encoder.hpp"

namespace glr {

Encoder::Encoder(Parameters& all, int32_t terminals)
    : terminals_(terminals),
      features_(all.shaped("features", Parameters::kAny, Parameters::kAny)),
      tags_(all.shaped("tags", terminals, Parameters::kAny)),
      size_(all.shaped("lower_right_recurrent", Parameters::kAny, Parameters::kAny).value.rows),
      lower_{{all, "lower_right", features_.value.columns, size_, false},
             {all, "lower_left", features_.value.columns, size_, true}},
      upper_{{all, "upper_right", 2 * size_ + tags_.value.columns, size_, false},
             {all, "upper_left", 2 * size_ + tags_.value.columns, size_, true}},
      tagger_(all, "tagger", 2 * size_, Parameters::kAny),
      own_tagger_(all, "own_tagger", features_.value.columns, tagger_.outputs()),
      upper_tagger_(all, "upper_tagger", 2 * size_, tagger_.outputs()) {
  if (all.count("pretrained_weights")) {
    pretrained_.emplace(all, "pretrained", Parameters::kAny, features_.value.columns);
  }
  require(size_ % kLanes == 0 && pretrained_width() % kLanes == 0 && tagger_.outputs() >= terminals,
          "a matrix of the network has the wrong shape");
}

// Calls `visit(fencepost, row, column)` for each half of a state that faces a fencepost.
template <class Visit>
void Encoder::for_each_meeting(const Words& words, const Packing& packing, Visit visit) const {
  for (int32_t s = 0; s < words.sentences(); ++s) {
    for (int32_t word = words.offsets[s]; word < words.offsets[s + 1]; ++word) {
      visit(word + s + 1, packing.rows[word], 0);
      visit(word + s, packing.rows[word], size_);
    }
  }
}

void Encoder::embed(const Words& words, Pass& pass) const {
  constexpr size_t kWordsAhead = 3;
  pass.embedded.resize(size_of(words.tags), features_.value.columns);
  int32_t rows[Parameter::kMostSummed];
  for (size_t word = 0, fetched = 0; word < words.tags.size(); ++word) {
    // The vectors lie all over a large table, so ask for them well before they are needed.
    const size_t wanted = std::min((word + kWordsAhead) * words.slots, words.features.size());
    for (; fetched < wanted; ++fetched) features_.prefetch(std::max(words.features[fetched], 0));
    int32_t count = 0;
    for (int32_t feature : Span(&words.features[word * words.slots], words.slots)) {
      rows[count] = feature;
      count += feature != kNone;
    }
    features_.sum(rows, count, false, pass.embedded[pass.packing.rows[word]]);
  }
}

void Encoder::forward(const Words& words, Pass& pass, float dropout, Random* random) const {
  const int32_t rows = size_of(words.tags);
  require(0 < words.slots && words.slots <= Parameter::kMostSummed &&
              words.features.size() == static_cast<size_t>(rows) * words.slots &&
              all_within(words.features, kNone, feature_count()) &&
              all_within(words.tags, 0, terminals_),
          "a word has a feature or a tag that the network lacks");
  const Packing& packing = pass.packing;
  pass.packing.arrange(words.offsets);
  embed(words, pass);
  const size_t width = pretrained_width();
  require(words.pretrained.size() == rows * width, "each word needs one pretrained vector");
  if (pretrained_) {
    pass.pretrained.resize(rows, pretrained_width());
    for (int32_t word = 0; word < rows; ++word) {
      std::copy_n(&words.pretrained[word * width], width, pass.pretrained[packing.rows[word]]);
    }
    pass.dropouts[3].forward(pass.pretrained, dropout, random);
    pretrained_->forward(pass.pretrained, pass.upper);
    kernels().add_scaled(size_of(pass.upper.values), 1, pass.upper[0], pass.embedded[0]);
  }
  pass.dropouts[0].forward(pass.embedded, dropout, random);

  pass.lower.resize(rows, 2 * size_ + tags_.value.columns);
  for (int d : {0, 1}) lower_[d].forward(pass.embedded, packing, random, pass.tapes[d], pass.lower);
  for (int32_t word = 0; word < rows; ++word) {
    std::copy_n(tags_.value[words.tags[word]], tags_.value.columns,
                pass.lower[packing.rows[word]] + 2 * size_);
  }
  if (random) pass.undropped_lower = pass.lower;
  pass.dropouts[1].forward(pass.lower, dropout, random);

  pass.upper.resize(rows, 2 * size_);
  for (int d : {0, 1})
    upper_[d].forward(pass.lower, packing, random, pass.tapes[2 + d], pass.upper);
  pass.fenceposts.reset(rows + words.sentences(), 2 * size_);
  for_each_meeting(words, packing, [&](int32_t fence, int32_t row, int32_t column) {
    const float* layers[] = {pass.upper[row] + column, pass.lower[row] + column};
    kernels().sum_rows(size_, 2, layers, false, pass.fenceposts[fence] + column);
  });
  pass.dropouts[2].forward(pass.fenceposts, dropout, random);
}

void Encoder::score_tags(const Words& words, Pass& pass) const {
  const int32_t width = tagger_.outputs();
  tagger_.forward(pass.lower, pass.tag_scores);
  own_tagger_.forward(pass.embedded, pass.more_tag_scores);
  kernels().add_scaled(size_of(pass.tag_scores.values), 1, pass.more_tag_scores[0],
                       pass.tag_scores[0]);
  upper_tagger_.forward(pass.upper, pass.more_tag_scores);
  for (size_t word = 0; word < words.tags.size(); ++word) {
    const int32_t row = pass.packing.rows[word];
    // The upper layer has no say about a tag that it was shown.
    const float say = words.tags[word] == kEndMarker;
    kernels().add_scaled(width, say, pass.more_tag_scores[row], pass.tag_scores[row]);
    pass.tag_scores[row][kEndMarker] = -1e4f;
  }
}

void Encoder::backward(const Words& words, Pass& pass, const Matrix& d_tag_scores,
                       Matrix& d_fenceposts, Matrix* d_pretrained) {
  auto like = [](const Matrix& matrix) { return Matrix(matrix.rows, matrix.columns); };
  Matrix d_upper = like(pass.upper);
  Matrix d_lower = like(pass.lower), d_embedded = like(pass.embedded);

  const Packing& packing = pass.packing;
  pass.dropouts[2].backward(d_fenceposts);
  for_each_meeting(words, packing, [&](int32_t fence, int32_t row, int32_t column) {
    std::copy_n(d_fenceposts[fence] + column, size_, d_upper[row] + column);
    std::copy_n(d_fenceposts[fence] + column, size_, d_lower[row] + column);
  });
  Matrix d_upper_say = d_tag_scores;
  for (size_t word = 0; word < words.tags.size(); ++word) {
    if (words.tags[word] == kEndMarker) continue;
    std::fill_n(d_upper_say[packing.rows[word]], d_upper_say.columns, 0);
  }
  upper_tagger_.backward(pass.upper, d_upper_say, d_upper);
  for (int d : {0, 1}) {
    upper_[d].backward(pass.lower, pass.upper, packing, pass.tapes[2 + d], d_upper, d_lower);
  }

  tagger_.backward(pass.lower, d_tag_scores, d_lower);
  own_tagger_.backward(pass.embedded, d_tag_scores, d_embedded);
  pass.dropouts[1].backward(d_lower);
  for (size_t word = 0; word < words.tags.size(); ++word) {
    tags_.add_to_row(words.tags[word], 1, d_lower[packing.rows[word]] + 2 * size_);
  }
  for (int d : {0, 1}) {
    lower_[d].backward(pass.embedded, pass.undropped_lower, packing, pass.tapes[d], d_lower,
                       d_embedded);
  }

  pass.dropouts[0].backward(d_embedded);
  for (size_t i = 0; i < words.features.size(); ++i) {
    if (words.features[i] == kNone) continue;
    features_.add_to_row(words.features[i], 1, d_embedded[packing.rows[i / words.slots]]);
  }
  if (!pretrained_) return;
  Matrix d_packed = d_pretrained ? like(pass.pretrained) : Matrix();
  pretrained_->backward(pass.pretrained[0], pretrained_width(), d_embedded,
                        d_pretrained ? d_packed[0] : nullptr);
  if (!d_pretrained) return;
  pass.dropouts[3].backward(d_packed);
  d_pretrained->resize(d_packed.rows, d_packed.columns);
  for (int32_t word = 0; word < d_packed.rows; ++word) {
    std::copy_n(d_packed[packing.rows[word]], d_packed.columns, (*d_pretrained)[word]);
  }
}

}  // namespace glr
