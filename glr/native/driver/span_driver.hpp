// The GLR driver for a scorer that ignores LR states, and has an outside estimate for each span.
//
// Such a scorer needs one forest node for each symbol and span, as in Tomita's own algorithm, where
// `Driver` has one for each state and lookahead too: a tenth as many. So it needs no states on its
// stack either: `MergedTable` says what may be shifted and reduced.
#pragma once

#include <mutex>

#include "driver/lattice.hpp"
#include "driver/merged_table.hpp"
#include "forest/hypergraph.hpp"
#include "index_map.hpp"

namespace glr {

// A constituent that the driver has built.
struct SpanItem {
  int32_t symbol, start, end;
  int32_t arc;           // a word's own, or the heaviest at a phrase's start
  float tag = 1;         // a word's tag's probability, against the best tag's
  int32_t head = kNone;  // where its head word starts, if the filter finds heads; `tag` is then its
  float share = 1;       // from `SpanFilter::share`
};

// Says which constituents are probable enough to build, from what it knows of the whole sentence.
class SpanFilter {
 public:
  virtual ~SpanFilter() = default;

  // At least its probability as a right daughter, given its span.
  virtual float share(const SpanItem& item) const = 0;
  // At least its probability as a left daughter; or kNever if it may not be one.
  virtual float as_left(const SpanItem& item) const = 0;
  static constexpr float kNever = -1;
  // Two constituents may be sisters only if one's `as_left` times the other's `share` reaches this.
  virtual float threshold() const = 0;
  // Whether it may be a rule's only daughter.
  virtual bool may_reduce(int32_t rule, const SpanItem& item) const = 0;

  struct Mothers {
    const float* probabilities;  // null if all are allowed
    const int32_t* labels;       // each symbol's place in those
    float least;

    bool allow(int32_t symbol) const {
      return !probabilities || probabilities[labels[symbol]] >= least;
    }
  };
  // A quick test before `may_reduce`.
  virtual void limit_lone_mothers(const SpanItem&, Mothers&) const {}
  // Whether two constituents may be sisters; and if so, under which mothers.
  virtual bool may_combine(const SpanItem& left, const SpanItem& right, Mothers& mothers) const = 0;
  // If it names one, constituents with different head words are kept apart. The only daughter of a
  // rule is given as both.
  virtual const SpanItem* head_daughter(int32_t, const SpanItem&, const SpanItem&) const {
    return nullptr;
  }
};

// Keeps its pools between sentences. It parses one at a time: give each thread its own.
class SpanDriver {
 public:
  // The grammar is a binarised treebank's: it has no cycle, and no rule has over two daughters.
  explicit SpanDriver(const Table& table);

  // Each arc must be one word. With no full parse, or over `most_edges`, the forest is empty.
  // Only the words' edges have weights.
  Forest parse(const Lattice& lattice, const SpanFilter& filter, size_t most_edges);
  const Table& table() const { return table_; }
  // Whether the last parse went over `most_edges`.
  bool was_too_large() const { return was_too_large_; }

 private:
  struct Analysis {
    int32_t left, right, rule;
    int32_t next;  // the same item's next analysis
  };
  struct Shifted {
    float as_left;
    int32_t item;
    const MergedTable::Row* row;
  };
  // What is on top of the stack before a word is shifted.
  struct Level {
    std::vector<Shifted> items;  // the likeliest first
    SymbolSet next;
    int32_t best_arc;
  };

  void read_words(int32_t position);
  void push(int32_t index);
  Span<const MergedTable::Reduction*> allowed(Span<MergedTable::Reduction> reductions,
                                              const SpanFilter::Mothers& mothers,
                                              const SymbolSet& wanted);
  void derive(int32_t rule, int32_t left, int32_t right);
  int32_t add_item(const SpanItem& item);
  Forest extract(int32_t root);

  const Table& table_;
  const Rules& rules_;
  MergedTable merged_;
  std::vector<const MergedTable::Reduction*> allowed_;
  std::mutex busy_;
  bool was_too_large_ = false;

  const Lattice* lattice_ = nullptr;
  const SpanFilter* filter_ = nullptr;
  std::vector<SpanItem> items_;
  Ints first_analyses_;
  std::vector<Analysis> analyses_;
  std::vector<Level> levels_;
  std::vector<Ints> agenda_;  // by their starts, the items that end at the latest level
  IndexMap item_index_;
  uint64_t lookaheads_ = 0;
  float threshold_ = 0;
};

}  // namespace glr
