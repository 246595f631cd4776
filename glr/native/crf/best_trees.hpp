// From a tagger's output to printed trees, for when nothing else of the forests is wanted.
#pragma once

#include <string>
#include <string_view>

#include "crf/guide.hpp"
#include "forest/outline.hpp"
#include "network/tag_choice.hpp"

namespace glr {

struct BestTrees {
  TagChoice choice;
  double beam;
  size_t most_edges;
  std::vector<std::string> brackets;  // for each symbol, its opening and its closing
  // The tag of a quote with no direction, or kNone; and those that are printed for it.
  int32_t either_quote, opening_quote, closing_quote;

  // A line for each sentence, which is empty if it has no full parse. `text` is all the words with
  // a space after each, and `openings` lists in order those that would open a quotation.
  std::string print(SpanDriver& driver, MarginalGuide& guide, Span<double> posteriors,
                    const Ints& offsets, std::string_view text, const Ints& openings) const {
    const Rules& rules = driver.table().rules();
    std::vector<std::string_view> words, pieces;
    for (size_t start = 0, end; (end = text.find(' ', start)) != text.npos; start = end + 1) {
      words.push_back(text.substr(start, end - start));
    }
    const size_t width = rules.terminals;
    require(!offsets.empty() && cuts_into_rows(offsets, offsets.size() - 1, words.size()) &&
                posteriors.size() == words.size() * width,
            "the posteriors do not fit the words and the tags");
    require(beam > 0 && size_of(brackets) == 2 * rules.symbols &&
                (either_quote == kNone ||
                 all_within(Ints{opening_quote, closing_quote}, 0, rules.terminals)),
            "the settings do not fit the grammar");
    std::string lines;
    for (int32_t s = 0; s + 1 < size_of(offsets); ++s, lines += '\n') {
      std::vector<Arc> arcs;
      for (int32_t word = offsets[s], i = 0; word < offsets[s + 1]; ++word, ++i) {
        const Span<double> row(&posteriors[word * width], width);
        choice.for_each(row, [&](int32_t t) { arcs.push_back({i, i + 1, t, std::log(row[t])}); });
      }
      const Forest forest =
          guide.unnormalised(driver, {std::move(arcs), rules.terminals}, s, beam, most_edges);
      if (forest.nodes.empty()) continue;
      pieces.clear();
      auto close = [&](const Node& node) {
        pieces.push_back(brackets[2 * node.symbol + 1]);
        if (rules.is_terminal(node.symbol)) pieces.push_back(words[offsets[s] + node.start]);
      };
      auto open = [&](const Node& node) {
        int32_t symbol = node.symbol;
        if (symbol == either_quote) {
          const bool opens =
              std::binary_search(openings.begin(), openings.end(), offsets[s] + node.start);
          symbol = opens ? opening_quote : closing_quote;
        }
        pieces.push_back(brackets[2 * symbol]);
      };
      const Ints best = best_derivation(Hypergraph(forest.edges, forest.weights));
      walk_backwards(forest.nodes, forest.edges, best, close, open);
      for (size_t i = pieces.size(); i-- > 0;) lines += pieces[i];
    }
    return lines;
  }
};

}  // namespace glr
