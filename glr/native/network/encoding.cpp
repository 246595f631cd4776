#include "network/encoding.hpp"

namespace glr {
namespace {

// A longer sentence is read in pieces, which do not see each other.
constexpr int32_t kLongestPiece = 2000;
// Enough for matrix products to run at full speed, and few enough to stay in the cache.
constexpr int32_t kPiecesAtOnce = 48, kWordsAtOnce = 1500;

struct Piece {
  int32_t word, fence, length;  // the first of each
  bool continues;               // whether it is not the first of its sentence
};

// With pieces of like length together, each step of a recurrent layer has a full set of rows.
std::vector<Piece> longest_first(const Words& words) {
  std::vector<Piece> pieces;
  for (int32_t s = 0; s < words.sentences(); ++s) {
    const int32_t first = words.offsets[s], end = words.offsets[s + 1];
    int32_t word = first;
    do {
      pieces.push_back({word, word + s, std::min(kLongestPiece, end - word), word > first});
      word += pieces.back().length;
    } while (word < end);
  }
  std::stable_sort(pieces.begin(), pieces.end(),
                   [](const Piece& a, const Piece& b) { return a.length > b.length; });
  return pieces;
}

void gather(const Words& all, Span<Piece> pieces, size_t width, std::vector<float>& pretrained,
            Words& some) {
  some = {all.slots, {}, {}, {0}};
  pretrained.clear();
  for (const Piece& piece : pieces) {
    const auto tags = all.tags.begin() + piece.word;
    const auto features = all.features.begin() + static_cast<size_t>(piece.word) * all.slots;
    some.tags.insert(some.tags.end(), tags, tags + piece.length);
    some.features.insert(some.features.end(), features,
                         features + static_cast<size_t>(piece.length) * all.slots);
    some.offsets.push_back(size_of(some.tags));
    const float* vectors = all.pretrained.begin() + piece.word * width;
    pretrained.insert(pretrained.end(), vectors, vectors + piece.length * width);
  }
  some.pretrained = pretrained;
}

void encode_together(const Encoder& encoder, const Words& all, Span<Piece> pieces,
                     const Encoding& encoding) {
  thread_local Words words;
  thread_local Encoder::Pass pass;
  thread_local std::vector<float> pretrained;
  gather(all, pieces, encoder.pretrained_width(), pretrained, words);
  encoder.forward(words, pass, 0, nullptr);
  if (encoding.posteriors) encoder.score_tags(words, pass);
  const size_t width = encoder.fencepost_width(), terminals = encoder.terminals();
  for (int32_t p = 0; p < size_of(pieces); ++p) {
    const Piece& piece = pieces[p];
    const float* from = pass.fenceposts[words.first_fencepost(p)];
    float* to = encoding.fenceposts + piece.fence * width;
    // Between two pieces, a fencepost keeps the first's rightward state. The sort was stable, so
    // the first has been read already.
    const size_t kept = piece.continues ? width / 2 : 0;
    std::copy_n(from + kept, (piece.length + 1) * width - kept, to + kept);
    for (int32_t i = 0; encoding.posteriors && i < piece.length; ++i) {
      float* shares = pass.more_tag_scores[0];
      float* scores = pass.tag_scores[pass.packing.rows[words.offsets[p] + i]];
      kernels().softmax(encoder.terminals(), encoding.inverse_temperature, scores, shares);
      shares[kEndMarker] = 0;
      std::copy_n(shares, terminals, encoding.posteriors + (piece.word + i) * terminals);
    }
  }
}

}  // namespace

void encode_all(const Encoder& encoder, const Words& words, const Encoding& encoding) {
  require(words.features.size() == words.tags.size() * words.slots &&
              words.pretrained.size() == words.tags.size() * encoder.pretrained_width(),
          "the words are ill arranged");
  const std::vector<Piece> pieces = longest_first(words);
  for (size_t first = 0, count; first < pieces.size(); first += count) {
    const int32_t fitting = kWordsAtOnce / std::max(pieces[first].length, 1);
    count = std::min<size_t>(std::clamp(fitting, 1, kPiecesAtOnce), pieces.size() - first);
    encode_together(encoder, words, {&pieces[first], count}, encoding);
  }
}

}  // namespace glr
