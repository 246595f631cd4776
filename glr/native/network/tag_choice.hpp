// Which of a tagger's tags a word keeps: see `glr/tagging/tag_models.py`.
#pragma once

#include "common.hpp"

namespace glr {

struct TagChoice {
  double certainty, ratio, floor;

  // Calls `visit(tag)` for each that passes Watson's two thresholds, in order.
  template <class Visit>
  void for_each(Span<double> posteriors, Visit visit) const {
    const double *row = posteriors.begin(), *end = posteriors.end();
    // A tag over one half is the best, which spares most words a search.
    const double* best = std::find_if(row, end, [](double p) { return p > 0.5; });
    if (best == end) best = std::max_element(row, end);
    if (*best > certainty) return visit(static_cast<int32_t>(best - row));
    const double least = std::max(*best / ratio, floor);
    for (int32_t tag = 0; tag < size_of(posteriors); ++tag) {
      if (row + tag == best || row[tag] > least) visit(tag);
    }
  }
};

}  // namespace glr
