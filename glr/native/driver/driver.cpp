#include "driver/driver.hpp"

#include <utility>

#include "driver/splitting.hpp"

namespace glr {
namespace {

// Where no stack can shift there is no threshold, so a beam also caps the links at one node.
constexpr int32_t kMostLinksInBeam = 50000;
constexpr double kLowestWeight = std::numeric_limits<double>::lowest();
constexpr size_t kAnalysesBetweenChecks = 64;

}  // namespace

void Driver::open(int32_t position) {
  position_ = position;
  first_vertex_ = size_of(stack_.vertices);
  first_link_ = size_of(stack_.links);
  beam_ = search_.beam * widening_.at(position);
  threshold_ = exact() ? kLogZero : kLowestWeight;
  first_analysis_ = stack_.analyses.size();
  agenda_.reset(!exact());
  waiting_.clear();
  vertex_index_.clear();
  link_index_.clear();
  if (!unifier_) return;
  kind_index_.clear();
  kinds_ = 0;
  rival_index_.clear();
  rivals_.clear();
}

// Makes the shifts into `position` and all reductions there, under each of these lookaheads.
void Driver::advance(int32_t position, int32_t first_arc, int32_t end_arc) {
  open(position);
  for (int32_t below : arrivals_[position]) {
    const Cell cell = cells_[stack_.vertices[below].cell];
    const int32_t arc = stack_.vertices[below].lookahead;
    const double weight = cell.shift_weight + bias(arc);
    for (int32_t lookahead = first_arc; lookahead < end_arc; ++lookahead) {
      const int32_t leaf = add_link(terminal(arc), below, cell.shift, lookahead);
      add_analysis(leaf, {kNone, kNone, kNone, kNone, weight}, weight);
    }
  }
  work();
}

// Starts new stacks at `position`, one from each state.
void Driver::restart(int32_t position, Span<int32_t> states) {
  open(position);
  for (int32_t state : states) {
    if (position == lattice_->last_node()) reach(vertex_for(state, kNone), 0);
    for (int32_t arc = lattice_->first_arc(position); arc < lattice_->end_arc(position); ++arc) {
      reach(vertex_for(state, arc), 0);
    }
  }
  work();
}

void Driver::work() {
  while (!agenda_.empty() && within_limits()) {
    const Task task = agenda_.pop();
    if (!survives(task.priority)) break;
    Link& link = stack_.links[task.link];
    if (task.rule != kNone) {
      begin_reduction(task);
    } else if (!link.done) {
      link.done = true;
      if (link.symbol == kNone) {
        pop({link.rule, link.dot, task.link, 0, link.category});
      } else {
        push_link(task.link);
      }
    }
  }
  keep_shifts();
}

bool Driver::within_limits() {
  if (stack_.analyses.size() < next_check_) return true;
  if (limit_ == Limit::kFeatures) return false;
  next_check_ = stack_.analyses.size() + kAnalysesBetweenChecks;
  const bool is_crowded =
      (threshold_ > kLowestWeight && stack_.analyses.size() - first_analysis_ > most_analyses_) ||
      size_of(stack_.links) - first_link_ > kMostLinksInBeam + beam_ * 1000;
  if (!exact() && is_crowded) {
    pruned_ = true;
    return false;
  }
  if (stack_.bytes() + (unifier_ ? unifier_->bytes() - remembered_ : 0) > search_.bytes) {
    limit_ = Limit::kMemory;
    return false;
  }
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started_;
  if (taken.count() > search_.seconds) limit_ = Limit::kTime;
  return limit_ != Limit::kTime;
}

void Driver::keep_shifts() {
  for (int32_t v = first_vertex_; v < size_of(stack_.vertices); ++v) {
    const Vertex& vertex = stack_.vertices[v];
    const Cell cell = cells_[vertex.cell];
    if (cell.shift == kNone) continue;
    if (!survives(vertex.forward + cell.shift_weight + bias(vertex.lookahead))) continue;
    const int32_t end = lattice_->arcs[vertex.lookahead].end;
    arrivals_[end].push_back(v);
    frontier_ = std::max(frontier_, end);
  }
}

int32_t Driver::vertex_for(int32_t state, int32_t lookahead) {
  int32_t& known = vertex_index_.at(pack(state, lookahead));
  if (known == kNone) {
    known = size_of(stack_.vertices);
    const int32_t cell = cells_.find(state, terminal(lookahead), blind_);
    stack_.vertices.push_back({state, position_, lookahead, cell});
  }
  return known;
}

// Notes a stack that ends in this vertex. The first also makes its empty reductions.
void Driver::reach(int32_t v, double forward) {
  Vertex& vertex = stack_.vertices[v];
  vertex.forward = std::max(vertex.forward, forward);
  const Cell cell = cells_[vertex.cell];
  if (cell.shift != kNone) raise_threshold(forward + cell.shift_weight + bias(vertex.lookahead));
  if (std::exchange(vertex.reached, true) || !cell.has_empty_rules) return;
  for (int32_t r = 0; r < cell.reductions; ++r) {
    const int32_t rule = cells_.actions(vertex.cell, cell)[r];
    if (rules_.length(rule) > 0) continue;
    const double weight = cells_.weights(cell)[r];
    const int32_t category = unifier_ ? unifier_->start(rule) : unification::kAnything;
    derive(rule, 0, v, {kNone, kNone, rule, kNone, weight}, weight, category);
  }
}

// Puts a finished constituent on the stack and begins the reductions that end with it.
void Driver::push_link(int32_t index) {
  const Link link = stack_.links[index];
  if (link.symbol == rules_.lhs[kAcceptRule]) {
    if (stack_.start(link) == 0 && position_ == lattice_->last_node() && !blind_) root_ = index;
    raise_threshold(link.forward + bias(link.lookahead));
    return;
  }
  const int32_t place = cells_.find(link.state, terminal(link.lookahead), blind_);
  const Cell cell = cells_[place];
  if (cell.is_error()) return;
  Span<float> weights;
  if (contextual_guide_) {
    const Vertex& below = stack_.vertices[link.below];
    const int32_t lookahead = std::max(terminal(link.lookahead), kEndMarker);
    weights =
        contextual_guide_->weigh({link.state, below.state, below.position, link.end, lookahead},
                                 cells_.actions(place, cell));
  }
  const double shift = contextual_guide_ && cell.shift != kNone ? weights[cell.reductions] : 0;
  // A link is popped later only if a word or an empty constituent can go on top of it.
  const double shifting = link.forward + shift + cell.shift_weight + bias(link.lookahead);
  if (cell.has_empty_rules || (cell.shift != kNone && survives(shifting))) {
    stack_.links[index].shift = shift;
    attach(index, vertex_for(link.state, link.lookahead));
  }
  const int32_t* rules = cells_.actions(place, cell).begin();
  if (contextual_guide_) {
    schedule_reductions(index, rules, Span(weights.begin(), cell.reductions));
  } else {
    schedule_reductions(index, rules, Span(cells_.weights(cell), cell.reductions));
  }
}

void Driver::attach(int32_t index, int32_t v) {
  reach(v, stack_.links[index].forward + stack_.links[index].shift);
  Vertex& vertex = stack_.vertices[v];
  (vertex.last_link == kNone ? vertex.first_link : stack_.links[vertex.last_link].next) = index;
  vertex.last_link = index;
  for (int32_t w = vertex.first_waiting; w != kNone; w = waiting_[w].next_waiting) {
    combine(waiting_[w], index);
  }
}

template <class Weight>
void Driver::schedule_reductions(int32_t index, const int32_t* rules, Span<Weight> weights) {
  const double priority = stack_.links[index].forward + bias(stack_.links[index].lookahead);
  const int32_t category = stack_.links[index].category;
  // Which reductions survive is hard to predict, so they are marked with no branch for each.
  for (size_t first = 0; first < weights.size(); first += 64) {
    const size_t count = std::min<size_t>(64, weights.size() - first);
    uint64_t marks = 0;
    for (size_t r = 0; r < count; ++r) {
      marks |= uint64_t{priority + weights[first + r] >= threshold_} << r;
    }
    pruned_ |= marks != ~uint64_t{0} >> (64 - count);
    for (; marks; marks &= marks - 1) {
      const size_t r = first + __builtin_ctzll(marks);
      if (unifier_ && !diagnosing_ && unifier_->cannot_begin(rules[r], category)) continue;
      __builtin_prefetch(&rules_.lhs[rules[r]]);
      __builtin_prefetch(&rules_.offsets[rules[r]]);
      agenda_.push({priority + weights[r], index, rules[r], weights[r]});
    }
  }
}

void Driver::begin_reduction(const Task& task) {
  const int32_t rule = task.rule, dot = rules_.length(rule) - 1;
  if (dot < 0) return;  // `reach` makes the empty reductions
  int32_t bindings = unification::kAnything;
  if (unifier_) {
    bindings = unifier_->begin(rule, stack_.links[task.link].category);
    if (bindings == kNone) return note_clash(rule, dot, unifier_->start(rule), task.link);
  }
  pop({rule, dot, task.link, task.weight, bindings});
}

void Driver::pop(Popping popping) {
  const Link right = stack_.links[popping.right];
  if (popping.dot == 0) {
    derive(popping.rule, 0, right.below,
           {popping.right, kNone, popping.rule, kNone, popping.weight},
           right.inside + popping.weight, popping.bindings);
    return;
  }
  Vertex& vertex = stack_.vertices[right.below];
  // After an empty constituent, the vertex is at this node and may yet gain links.
  if (right.below >= first_vertex_) {
    popping.next_waiting = vertex.first_waiting;
    vertex.first_waiting = size_of(waiting_);
    waiting_.push_back(popping);
  }
  // Links joined the vertex best first, so the first to fail ends the loop.
  const double gain = right.inside + popping.weight + bias(right.lookahead);
  // Neighbours often differ only in what is below them, and so clash alike.
  int32_t clashed = kNone;
  for (int32_t left = vertex.first_link; left != kNone; left = stack_.links[left].next) {
    const Link& link = stack_.links[left];
    if (!survives(link.forward + gain)) break;
    if (!survives(link.forward + link.shift + gain) || link.category == clashed) continue;
    if (!combine(popping, left) && !diagnosing_) clashed = stack_.links[left].category;
  }
}

// False if their features clash.
bool Driver::combine(const Popping& popping, int32_t left) {
  const Link& link = stack_.links[left];
  int32_t bindings = unification::kAnything;
  if (unifier_) {
    bindings = unifier_->step(popping.bindings, link.category);
    if (bindings == kNone) {
      if (diagnosing_) note_clash(popping.rule, popping.dot - 1, popping.bindings, left);
      return false;
    }
  }
  const double weight = link.shift + popping.weight;
  derive(popping.rule, popping.dot - 1, link.below,
         {left, popping.right, popping.rule, kNone, weight},
         link.inside + stack_.links[popping.right].inside + weight, bindings);
  return true;
}

// Packs an analysis into the link that stands for (rule, dot) or, at dot 0, for the rule's mother.
void Driver::derive(int32_t rule, int32_t dot, int32_t below, Analysis analysis, double inside,
                    int32_t category) {
  const int32_t last = analysis.right != kNone ? analysis.right : analysis.left;
  const int32_t lookahead =
      last != kNone ? stack_.links[last].lookahead : stack_.vertices[below].lookahead;
  const int32_t lhs = rules_.lhs[rule];
  // Each first arc has a start vertex of its own, but the forest has one root.
  if (rule == kAcceptRule && stack_.vertices[below].position == 0) below = 0;
  int32_t what = dot == 0 ? ~lhs : rules_.offsets[rule] + dot;
  if (unifier_) {
    if (limit_ == Limit::kFeatures) return;
    if (subsuming_) category = packed_under(pack(below, what), lookahead, category);
    int32_t& kind = kind_index_.at(pack(what, category));
    if (kind == kNone) kind = kinds_++;
    what = kind;
  }
  int32_t& index = link_index_.at(pack(below, what), lookahead);
  if (index == kNone) {
    if (dot > 0) {
      index = add_link(kNone, below, stack_.links[last].state, lookahead);
      stack_.links[index].rule = rule;
      stack_.links[index].dot = dot;
    } else {
      const int32_t state = cells_.target(stack_.vertices[below].state, lhs);
      if (state == kNone && rule != kAcceptRule) return;
      index = add_link(lhs, below, state, lookahead);
    }
    stack_.links[index].category = category;
    if (unifier_ && unification::overgrown(stack_, index, analysis, *unifier_)) {
      limit_ = Limit::kFeatures;
      overgrown_ = rule;
      next_check_ = 0;
    }
  }
  add_analysis(index, analysis, inside);
}

// The category of a link at this site that subsumes `category`; or else `category`, now listed.
int32_t Driver::packed_under(uint64_t site, int32_t lookahead, int32_t category) {
  int32_t& first = rival_index_.at(site, lookahead);
  for (int32_t r = first; r != kNone; r = rivals_[r].second) {
    if (unifier_->subsumes(rivals_[r].first, category)) return rivals_[r].first;
  }
  rivals_.emplace_back(category, first);
  first = size_of(rivals_) - 1;
  return category;
}

int32_t Driver::add_link(int32_t symbol, int32_t below, int32_t state, int32_t lookahead) {
  if (state != kNone) {
    cells_.prefetch(state, terminal(lookahead));
    if (contextual_guide_) contextual_guide_->prefetch(state);
  }
  stack_.links.push_back({symbol, kNone, 0, below, state, position_, lookahead});
  return size_of(stack_.links) - 1;
}

void Driver::add_analysis(int32_t index, Analysis analysis, double inside) {
  Link& link = stack_.links[index];
  const bool first = link.first_analysis == kNone;
  analysis.next = link.first_analysis;
  link.first_analysis = size_of(stack_.analyses);
  stack_.analyses.push_back(analysis);
  if (!first && (link.done || inside <= link.inside)) return;
  link.best_analysis = link.first_analysis;
  link.inside = inside;
  link.forward = stack_.vertices[link.below].forward + inside;
  if (first || !exact()) schedule({link.forward + bias(link.lookahead), index, kNone});
}

void Driver::schedule(Task task) {
  if (survives(task.priority)) agenda_.push(task);
}

}  // namespace glr
