// A sentence's rival arcs and tags as the items and relations of Semgrex patterns.
#pragma once

#include <map>
#include <string>
#include <tuple>

#include "patterns/matcher.hpp"

namespace glr {

// What the nodes and links of some `Patterns` ask of words.
struct Semgrex {
  enum Step { kAnyWord, kHead, kDependent, kAncestor, kDescendant, kSister };
  struct Link {
    Step step;
    int32_t nearest, farthest;  // the other word's place, less this one's
  };
  struct Node {
    bool is_root, is_negated;
  };

  std::vector<Node> nodes;
  std::vector<Link> links;
};

// The choices are arcs and then tagged words. Words count from 1, and 0 is the root.
class Dependencies : public Structure {
 public:
  // `rows` has each arc's label, head and dependent. For each label, `links` has a byte for whether
  // it can match at all, and then one for each link; `nodes` has one for each tagged word and node.
  // Only the first tagged words need have them, and only those can match. Arcs of `floor` or less
  // match nothing, and one within that of certain is taken to be so.
  Dependencies(const Semgrex& semgrex, Events& events, Span<int32_t> rows, const Ints& words,
               std::string links, std::string nodes, double floor)
      : semgrex_(semgrex),
        events_(events),
        links_(std::move(links)),
        nodes_(std::move(nodes)),
        floor_(floor),
        length_(words.empty() ? 0 : *std::max_element(words.begin(), words.end())) {
    const int32_t arcs = size_of(rows) / 3, width = size_of(semgrex.links) + 1;
    for (const int32_t* row = rows.begin(); size_of(heads_) < arcs; row += 3) {
      require(0 <= row[0] && row[0] < size_of(links_) / width, "an arc has no such label");
      first_links_.push_back(row[0] * width + 1);
      heads_.push_back(links_[row[0] * width] ? row[1] : kNone);
      dependents_.push_back(row[2]);
    }
    require(all_within(words, 1, size_of(words) + 1) && all_within(heads_, kNone, length_ + 1) &&
                all_within(dependents_, 1, length_ + 1) &&
                arcs + size_of(words) <= events.choice_count() &&
                nodes_.size() == words.size() * semgrex.nodes.size(),
            "the arcs do not fit the sentence");
    for (auto* lists : {&below_, &above_, &tags_}) lists->resize(length_ + 1);
    for (int32_t i = 0; i < size_of(words); ++i) tags_[words[i]].push_back(arcs + i);
    for (int32_t arc = 0; arc < arcs; ++arc) {
      if (heads_[arc] == kNone || !(events.marginal(arc) > floor)) continue;
      below_[heads_[arc]].push_back(arc);
      above_[dependents_[arc]].push_back(arc);
    }
  }

  int32_t length() const { return length_; }
  Events& events() const { return events_; }
  bool fits(const Patterns& patterns) const {
    return patterns.nodes.size() == semgrex_.nodes.size() &&
           patterns.links == size_of(semgrex_.links);
  }

  // Each arc that can match, with the event that it is made.
  Findings arcs() {
    Findings found;
    for (int32_t arc = 0; arc < size_of(heads_); ++arc) {
      if (heads_[arc] != kNone && events_.marginal(arc) > floor_)
        found.push_back({arc, made({&arc, 1})});
    }
    return found;
  }

  Findings starts(int32_t) override {
    Findings found;
    for (int32_t word = 1; word <= length_; ++word) found.push_back({word, kAlways});
    return found;
  }

  Event passes(int32_t node, int32_t word) override {
    chosen_.clear();
    for (int32_t tag : tags_[word]) {
      if (nodes_[(tag - heads_.size()) * semgrex_.nodes.size() + node]) chosen_.push_back(tag);
    }
    Event found = chosen_.size() == tags_[word].size() ? kAlways : events_.made(chosen_);
    if (semgrex_.nodes[node].is_root) {
      chosen_.clear();
      for (int32_t arc : above_[word]) {
        if (heads_[arc] == 0) chosen_.push_back(arc);
      }
      found = events_.both(found, made(chosen_));
    }
    return semgrex_.nodes[node].is_negated ? Events::opposite(found) : found;
  }

  Findings related(int32_t link, int32_t word) override {
    const Semgrex::Link& own = semgrex_.links[link];
    Findings found = own.step == Semgrex::kAnyWord  ? starts(kNone)
                     : own.step == Semgrex::kSister ? sisters(word)
                     : own.step <= Semgrex::kDependent
                         ? near(word, own.step == Semgrex::kHead, link)
                         : far(word, own.step == Semgrex::kAncestor, link);
    auto is_elsewhere = [&](const Finding& other) {
      return other.first - word < own.nearest || other.first - word > own.farthest;
    };
    found.erase(std::remove_if(found.begin(), found.end(), is_elsewhere), found.end());
    return found;
  }

 private:
  static constexpr int32_t kMostPaths = 3000;

  // That one of these arcs, which all have the same dependent, is in the reading.
  Event made(Span<int32_t> arcs) {
    double total = 0;
    for (int32_t arc : arcs) total += events_.marginal(arc);
    return arcs.size() && total >= 1 - floor_ ? kAlways : events_.made(arcs);
  }

  // By arcs that pass the link's test; or by any, if it is kNone.
  Findings near(int32_t word, bool upward, int32_t link) {
    const Ints &arcs = (upward ? above_ : below_)[word], &others = upward ? heads_ : dependents_;
    auto fits = [&](int32_t arc) {
      return heads_[arc] && (link == kNone || links_[first_links_[arc] + link]);
    };
    Findings found;
    for (size_t i = 0; i < arcs.size(); ++i) {
      const int32_t other = others[arcs[i]];
      auto is_same = [&](const Finding& earlier) { return earlier.first == other; };
      if (!fits(arcs[i]) || std::any_of(found.begin(), found.end(), is_same)) continue;
      chosen_.clear();
      for (size_t j = i; j < arcs.size(); ++j) {
        if (others[arcs[j]] == other && fits(arcs[j])) chosen_.push_back(arcs[j]);
      }
      found.push_back({other, made(chosen_)});
    }
    return found;
  }

  Findings sisters(int32_t word) {
    std::map<int32_t, Event> found;
    for (const auto& [head, above] : near(word, true, kNone)) {
      for (const auto& [other, below] : near(head, false, kNone)) {
        found[other] = events_.one_of(found[other], events_.both(above, below));
      }
    }
    return {found.begin(), found.end()};
  }

  // The test is of the last arc on the way down, as it is of the first on the way up.
  Findings far(int32_t start, bool upward, int32_t link) {
    struct Path {
      int32_t word, before;
      Event event;
    };
    std::vector<Path> paths{{start, kNone, kAlways}};
    std::vector<bool> is_reached(length_ + 1);
    std::map<int32_t, Event> found;
    auto has = [&](int32_t path, int32_t word) {
      while (path != kNone && paths[path].word != word) path = paths[path].before;
      return path != kNone;
    };
    for (int32_t p = 0; p < size_of(paths); ++p) {
      has_many_paths_ |= !events_.has_one_reading() && (p > kMostPaths || events_.is_spent());
      if (has_many_paths_) return far_in_samples(start, upward, link);
      const Path path = paths[p];
      const Findings fitting = near(path.word, upward, link);
      for (const auto& [other, step] : upward&& p == 0 ? fitting : near(path.word, upward, kNone)) {
        const Event after = events_.both(path.event, step);
        if (has(p, other) || events_.probability(after) <= floor_) continue;
        if (upward) found[other] = events_.one_of(found[other], after);
        for (const auto& [word, last] : fitting) {
          if (upward || word != other) continue;
          found[other] = events_.one_of(found[other], events_.both(path.event, last));
        }
        // In one reading, a second way to a word leads to nothing new.
        if (!(events_.has_one_reading() && is_reached[other])) paths.push_back({other, p, after});
        is_reached[other] = true;
      }
    }
    return {found.begin(), found.end()};
  }

  // The same by flooding the drawn readings, all at once.
  Findings far_in_samples(int32_t start, bool upward, int32_t link) {
    std::vector<Events::Row> reached(length_ + 1), found(length_ + 1);
    std::deque<int32_t> open{start};
    reached[start].set();
    for (; !open.empty(); open.pop_front()) {
      const int32_t word = open.front();
      for (const auto& [other, row] : steps(word, upward, upward && word == start ? link : kNone)) {
        const Events::Row more = reached[word] & row & ~reached[other];
        if (more.none()) continue;
        reached[other] |= more;
        if (!std::count(open.begin() + 1, open.end(), other)) open.push_back(other);
      }
    }
    for (int32_t word = 1; !upward && word <= length_; ++word) {
      if (reached[word].none()) continue;
      for (const auto& [other, row] : steps(word, false, link)) found[other] |= reached[word] & row;
    }
    Findings others;
    for (int32_t word = 1; word <= length_; ++word) {
      const Event event = word == start ? kNever : events_.of_row((upward ? reached : found)[word]);
      if (event != kNever) others.push_back({word, event});
    }
    return others;
  }

  using Steps = std::vector<std::pair<int32_t, Events::Row>>;
  const Steps& steps(int32_t word, bool upward, int32_t link) {
    const auto [entry, is_new] = steps_.try_emplace({word, upward, link});
    for (const auto& [other, event] : is_new ? near(word, upward, link) : Findings()) {
      entry->second.emplace_back(other, events_.row_of(event));
    }
    return entry->second;
  }

  const Semgrex& semgrex_;
  Events& events_;
  Ints heads_, dependents_, first_links_;
  const std::string links_, nodes_;
  const double floor_;
  const int32_t length_;
  std::vector<Ints> below_, above_, tags_;
  Ints chosen_;
  bool has_many_paths_ = false;
  std::map<std::tuple<int32_t, bool, int32_t>, Steps> steps_;
};

}  // namespace glr
