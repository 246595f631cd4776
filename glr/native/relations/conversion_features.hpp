// What the learned conversion to dependencies sees. Nothing here is particular to a language.
//
// Saved models hold these features' hashes, so changing them needs a new version of the format.
#pragma once

#include <array>

#include "network/feature_network.hpp"
#include "relations/ewg.hpp"

namespace glr {

// What a local tree shows of an arc between two daughters, whichever words head them.
using ArcContext = std::array<int32_t, 12>;

class ConversionFeatures {
 public:
  void begin(const Sentence& sentence) {
    words_ = sentence.words;
    const size_t arcs = words_.size();
    starts_.assign(arcs, 0);
    ends_.assign(arcs, 0);
    before_.assign(arcs + 1, kNone);
    after_.assign(arcs + 1, kNone);
    for (const Constituent& c : sentence.forest.constituents) {
      if (!c.is_word) continue;
      starts_[c.arc] = c.start;
      ends_[c.arc] = c.end;
      before_[c.end] = after_[c.start] = c.arc;
    }
  }

  // Looks at some of a local tree's daughters. Returns a hash of all that it saw.
  uint64_t look_at(const LocalTrees& forest, int32_t mother, Span<int32_t> daughters) {
    mother_ = forest.constituents[mother];
    items_.clear();
    uint64_t hash = mix(pack(mother_.label, mother_.start)) + mother_.end;
    rule_ = 0;
    for (int32_t d : daughters) {
      const Constituent& c = forest.constituents[d];
      const Word& first = word(c.arc);
      // A phrase and a tag can have the same name.
      items_.push_back({c.is_word ? first.label : ~c.label, first.form, first.label,
                        c.is_word ? first.suffix : 0, word(before_[c.end]).form,
                        bucket(c.end - c.start), c.is_word ? first.shape : 0});
      rule_ = static_cast<int32_t>(mix(pack(rule_, items_.back().label)));
      hash = mix(hash + pack(c.arc, c.end));
    }
    return mix(hash + rule_);
  }

  // For the arc from daughter `h` to daughter `d`; if they are the same, for heading the mother.
  Features of_attachment(int32_t h, int32_t d) const {
    const Item &head = item(h), &dependent = item(d);
    const int32_t m = mother_.label, side = (d > h) - (d < h);
    const int32_t distance = side * bucket(std::abs(d - h));
    Features f;
    f.add(m, side);
    f.add_each(distance, head.label, dependent.label, head.tag, dependent.tag);
    f.add(head.form, side == 0);
    f.add(dependent.form, side);
    f.add_each(head.last, head.suffix, head.width, dependent.width);
    f.add(item(h - 1).label, side == 0);
    f.add(item(h + 1).label, side == 0);
    f.add(item(d - 1).label, side);
    f.add(item(d + 1).label, side);
    f.add(item(h - 1).form, side == 0);
    f.add(item(h + 1).form, side == 0);
    f.add(word(before_[mother_.start]).form, side);
    f.add(m, head.label, dependent.label, distance);
    f.add(m, rule_, h, d);
    f.add(head.shape, dependent.shape);
    f.add(h == 0, d == 0, size_of(items_) - h == 1, size_of(items_) - d == 1);
    // Whether the head is the nearest or the first of its kind tells lists from compounds.
    bool rival_between = false, rival_before = false;
    for (int32_t i = 0; i < size_of(items_); ++i) {
      if (i == h || i == d || items_[i].label != head.label) continue;
      rival_between |= (i - h) * (i - d) < 0;
      rival_before |= i < h;
    }
    f.add(rival_between, rival_before, side);
    return f;
  }

  ArcContext context(int32_t h, int32_t d) const {
    const Item &head = item(h), &dependent = item(d);
    const int32_t side = d > h ? 1 : -1;
    return {mother_.label,     head.label,       dependent.label, dependent.form,
            dependent.tag,     head.form,        head.tag,        item(d - 1).label,
            item(d + 1).label, item(d - 1).form, item(0).form,    side * bucket(std::abs(d - h))};
  }

  Features of_label(int32_t head_arc, int32_t dependent_arc, const ArcContext& context) const {
    const Word &head = word(head_arc), &dependent = word(dependent_arc);
    const int32_t gap = starts_[dependent_arc] - starts_[head_arc], side = gap > 0 ? 1 : -1;
    Features f;
    for (int32_t value : context) f.add(value);
    f.add_each(head.form, head.label, head.suffix, head.shape, side * bucket(std::abs(gap)));
    f.add_each(dependent.form, dependent.label, dependent.suffix, dependent.shape);
    for (int32_t arc : {head_arc, dependent_arc}) {
      f.add_each(word(before_[starts_[arc]]).form, word(after_[ends_[arc]]).form);
    }
    f.add(context[0], context[1], context[2], side);
    f.add(head.label, dependent.label, side);
    f.add(head.form, dependent.form);
    return f;
  }

 private:
  // A daughter: its label, the form and tag of its first word, and the form of its last.
  struct Item {
    int32_t label, form, tag, suffix, last, width, shape;
  };

  const Word& word(int32_t arc) const {
    static constexpr Word kNoWord{};
    return arc == kNone ? kNoWord : words_[arc];
  }
  const Item& item(int32_t i) const {
    static constexpr Item kNoItem{};
    return 0 <= i && i < size_of(items_) ? items_[i] : kNoItem;
  }

  Span<Word> words_;
  Ints starts_, ends_;   // of each arc
  Ints before_, after_;  // an arc on each side of each lattice node, of which only the form is read
  Constituent mother_{};
  std::vector<Item> items_;
  int32_t rule_ = 0;
};

}  // namespace glr
