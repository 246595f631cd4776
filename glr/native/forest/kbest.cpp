#include "forest/kbest.hpp"

#include <tuple>

namespace glr {
namespace {

// Modulo 2^64, balanced strings such as brackets collide; modulo this prime they do not.
constexpr uint64_t kPrime = (uint64_t{1} << 61) - 1;
constexpr uint64_t kBase = 0x1f3d5b79a2c4e687ULL;

uint64_t multiply(uint64_t a, uint64_t b) {
  const uint64_t a1 = a >> 31, a0 = a & 0x7fffffff, b1 = b >> 31, b0 = b & 0x7fffffff;
  const uint64_t middle = a0 * b1 + a1 * b0;
  return (2 * a1 * b1 + (middle >> 30) + ((middle & 0x3fffffff) << 31) + a0 * b0) % kPrime;
}

}  // namespace

void KBest::Text::append(Text other) {
  hash = (multiply(hash, other.scale) + other.hash) % kPrime;
  scale = multiply(scale, other.scale);
}

bool KBest::Derivation::operator<(const Derivation& other) const {
  return std::tie(weight, other.edge, other.left, other.right) <
         std::tie(other.weight, edge, left, right);
}

KBest::KBest(Span<Edge> edges, Span<double> weights, Span<int32_t> labels, bool by_rule)
    : edges_(edges.begin(), edges.end()),
      weights_(weights.begin(), weights.end()),
      labels_(labels.begin(), labels.end()),
      by_rule_(by_rule),
      graph_(edges_, weights_),
      rankings_(graph_.nodes()) {
  require(size_of(labels) == graph_.nodes(), "each node needs one label");
}

std::optional<Ints> KBest::next() {
  const Request root{graph_.root(), returned_};
  settle(root);
  if (size_of(rankings_[root.first].found) <= returned_) return std::nullopt;
  ++returned_;
  return unfold(root, [&](Request request, std::vector<Request>& open) {
    const Derivation& derivation = rankings_[request.first].found[request.second];
    const Edge& edge = edges_[derivation.edge];
    if (edge.left != kNone) open.emplace_back(edge.left, derivation.left);
    if (edge.right != kNone) open.emplace_back(edge.right, derivation.right);
    return derivation.edge;
  });
}

bool KBest::settled(Request request) const {
  const Ranking& ranking = rankings_[request.first];
  return size_of(ranking.found) > request.second || ranking.exhausted();
}

// An explicit stack, because a forest is as deep as its sentence is long.
void KBest::settle(Request request) {
  std::vector<Request> open{request};
  while (!open.empty()) {
    const int32_t node = open.back().first;
    Ranking& ranking = rankings_[node];
    if (settled(open.back())) {
      open.pop_back();
    } else if (!ranking.started) {
      ranking.started = true;
      for (int32_t e = graph_.first_edge(node); e < graph_.end_edge(node); ++e) {
        ranking.unscored.push_back({e, 0, 0});
      }
    } else if (ranking.unscored.empty()) {
      take_best(node);
    } else if (const auto needed = score_next(node)) {
      open.push_back(*needed);
    }
  }
}

// Moves one derivation among the candidates, or returns what must be settled first.
std::optional<KBest::Request> KBest::score_next(int32_t node) {
  Ranking& ranking = rankings_[node];
  Derivation derivation = ranking.unscored.back();
  const Edge& edge = edges_[derivation.edge];
  derivation.weight = weights_[derivation.edge];
  if (labels_[node] != kNone)
    derivation.text = {mix(pack(by_rule_ ? edge.rule : 0, labels_[node]) + 2) % kPrime, kBase};
  for (Request tail : {Request{edge.left, derivation.left}, {edge.right, derivation.right}}) {
    if (tail.first == kNone) continue;
    if (!settled(tail)) return tail;
    const auto& found = rankings_[tail.first].found;
    if (size_of(found) <= tail.second) {
      ranking.unscored.pop_back();
      return std::nullopt;
    }
    derivation.weight += found[tail.second].weight;
    derivation.text.append(found[tail.second].text);
  }
  if (labels_[node] != kNone) derivation.text.append({1, kBase});
  ranking.unscored.pop_back();
  ranking.candidates.push(derivation);
  return std::nullopt;
}

void KBest::take_best(int32_t node) {
  Ranking& ranking = rankings_[node];
  const Derivation best = ranking.candidates.top();
  ranking.candidates.pop();
  if (ranking.texts.insert(best.text.hash).second) ranking.found.push_back(best);
  // Each pair of ranks has exactly one predecessor, so none is queued twice.
  const Edge& edge = edges_[best.edge];
  if (edge.right != kNone) ranking.unscored.push_back({best.edge, best.left, best.right + 1});
  if (edge.left != kNone && best.right == 0) {
    ranking.unscored.push_back({best.edge, best.left + 1, 0});
  }
}

}  // namespace glr
