// Watson's BEST-AVG (section 4.5): the derivation whose relations weigh most on average.
//
// An average does not factor over local trees, but the sum of (weight - level) does, given what the
// daughters' registers hold. Raising the level to each winner's average reaches the best one
// (Dinkelbach's method).
#pragma once

#include "relations/ewg.hpp"

namespace glr {

class BestAverage {
 public:
  BestAverage(const Sentence& sentence, Scheme& scheme, Span<int32_t> numbers)
      : sentence_(sentence), forest_(sentence.forest), scheme_(scheme), numbers_(numbers) {
    require(numbers.size() == sentence.words.size(), "each arc needs one number");
    Tally by_arcs;
    scheme.begin(sentence);
    sweep(sentence, scheme, by_arcs);
    for (const Relation& relation : by_arcs.relations) weights_.add(numbered(relation));
  }

  // The edges of its phrases, in no order. The forest must list edges.
  Ints edges() {
    constexpr int kMostRounds = 12;
    Ints found;
    double reached = -1;
    for (int round = 0; round < kMostRounds; ++round) {
      // Just under the last winner's average, so that it would beat a tree with no relations.
      const Entry best = search(round ? reached - 1e-6 : 0.5);
      if (best.average() <= reached + 1e-12) break;
      reached = best.average();
      found = edges_of(best);
    }
    return found;
  }

 private:
  // Beyond these, the least promising analyses of a constituent, or of its daughters, are dropped.
  static constexpr size_t kMostEntries = 16, kMostCombinations = 256;

  struct Held {
    int32_t source;
    Share share;
  };
  // The best analysis of a constituent that leaves these words in its registers.
  struct Entry {
    const LocalTree* tree = nullptr;
    std::vector<const Entry*> daughters = {};
    std::vector<Held> held = {};
    double sum = 0, count = 0, log_share = 0;
    uint64_t key = 0;

    double average() const { return count > 0 ? sum / count : 0; }
    // Of analyses with the same relations, the most probable wins.
    double gain(double level) const { return sum - level * count + 1e-9 * log_share; }
  };

  Ints edges_of(const Entry& best) const {
    Ints found;
    for (std::vector<const Entry*> open{&best}; !open.empty();) {
      const Entry& entry = *open.back();
      open.pop_back();
      if (!entry.tree) continue;
      for (int32_t e = entry.tree->edges; e != kNone; e = forest_.edge_lists[e].second) {
        found.push_back(forest_.edge_lists[e].first);
      }
      open.insert(open.end(), entry.daughters.begin(), entry.daughters.end());
    }
    return found;
  }

  Relation numbered(Relation r) const {
    for (int32_t* arc : {&r.head, &r.dependent, &r.marker}) {
      if (*arc != kNone) *arc = numbers_[*arc];
    }
    return r;
  }

  Entry search(double level) {
    chart_.assign(forest_.constituents.size(), {});
    for (int32_t c = 0; c < size_of(chart_); ++c) {
      if (!forest_.constituents[c].is_word) continue;
      chart_[c].push_back({nullptr, {}, {{kHeadRegister, {forest_.constituents[c].arc, 1}}}});
    }
    for (const LocalTree& tree : forest_.trees) {
      const Program& program = program_of(sentence_, scheme_, tree, lifting_);
      for (auto& daughters : combinations(tree)) {
        keep(chart_[tree.mother], joined(tree, program, std::move(daughters)), level);
      }
    }
    require(!chart_[forest_.root].empty(), "the forest has no tree");
    return chart_[forest_.root][0];
  }

  std::vector<std::vector<const Entry*>> combinations(const LocalTree& tree) const {
    std::vector<const Entry*> first;
    for (int32_t daughter : forest_.daughters_of(tree)) {
      if (chart_[daughter].empty()) return {};
      first.push_back(chart_[daughter].data());
    }
    std::vector<std::vector<const Entry*>> found{first};
    for (int32_t d = 0; d < tree.count; ++d) {
      const std::vector<Entry>& entries = chart_[forest_.daughters_of(tree)[d]];
      for (size_t c = 0, before = found.size(); c < before; ++c) {
        for (size_t i = 1; i < entries.size() && found.size() < kMostCombinations; ++i) {
          found.push_back(found[c]);
          found.back()[d] = &entries[i];
        }
      }
    }
    return found;
  }

  Entry joined(const LocalTree& tree, const Program& program,
               std::vector<const Entry*> daughters) const {
    Entry entry{&tree, std::move(daughters)};
    entry.log_share = std::log(std::max(tree.share, 1e-300));
    for (const Entry* daughter : entry.daughters) {
      entry.sum += daughter->sum;
      entry.count += daughter->count;
      entry.log_share += daughter->log_share;
    }
    auto first_word = [&](int32_t d) {
      return d == kNone ? kNone : forest_.constituents[forest_.daughters_of(tree)[d]].arc;
    };
    auto for_each = [&](const Pick& pick, auto visit) {
      if (pick.daughter == kNone || pick.source == kFirstWord) {
        return visit(Share{first_word(pick.daughter), 1});
      }
      for (const auto& [source, share] : entry.daughters[pick.daughter]->held) {
        const uint64_t classes = sentence_.words[share.arc].classes;
        if (source != pick.source || (classes & pick.need) != pick.need) continue;
        if (!(classes & pick.ban)) visit(share);
      }
    };
    auto add = [&](const Relation& relation) {
      entry.sum += relation.weight * std::min(1.0, weights_.weight_of(numbered(relation)));
      entry.count += relation.weight;
    };
    for (const Dependency& link : program.links) {
      for_each(link.head, [&](Share head) {
        for_each(link.dependent, [&](Share dependent) {
          const double weight = link.weight * head.weight * dependent.weight;
          add({link.label, head.arc, dependent.arc, first_word(link.marker), weight});
        });
      });
    }
    for (const Move& move : program.moves) {
      for_each(move.from, [&](Share share) {
        if (share.arc == kNone || (share.weight *= move.weight) < sentence_.negligible) return;
        entry.held.push_back({move.target, share});
        if (share.weight > 0.5) entry.key += mix(pack(move.target, share.arc) + 1);
        if (tree.mother == forest_.root && scheme_.root_label() != kNone) {
          add({scheme_.root_label(), kNone, share.arc, kNone, share.weight});
        }
      });
    }
    return entry;
  }

  // Entries stay in order, best first.
  static void keep(std::vector<Entry>& entries, Entry entry, double level) {
    auto is_better = [&](const Entry& a, const Entry& b) { return a.gain(level) > b.gain(level); };
    const auto twin = std::find_if(entries.begin(), entries.end(),
                                   [&](const Entry& other) { return other.key == entry.key; });
    if (twin != entries.end()) {
      if (!is_better(entry, *twin)) return;
      entries.erase(twin);
    }
    const auto place = std::upper_bound(entries.begin(), entries.end(), entry, is_better);
    entries.insert(place, std::move(entry));
    if (entries.size() > kMostEntries) entries.pop_back();
  }

  const Sentence& sentence_;
  const LocalTrees& forest_;
  Scheme& scheme_;
  const Span<int32_t> numbers_;
  Tally weights_;
  Program lifting_;
  std::vector<std::vector<Entry>> chart_;
};

}  // namespace glr
