#include "driver/driver.hpp"

#include <utility>

#include "driver/extraction.hpp"
#include "driver/fragments.hpp"
#include "driver/splitting.hpp"

namespace glr {
namespace {

// Where no stack can shift there is no threshold, so a beam also caps the links at one node.
constexpr int32_t kMostLinksInBeam = 50000;
constexpr double kLowestWeight = std::numeric_limits<double>::lowest();
constexpr size_t kAnalysesBetweenChecks = 256;

}  // namespace

Driver::Driver(const Guide& guide, Ints cycles, const unification::FeatureRules* features,
               bool by_subsumption)
    : table_(guide.table),
      rules_(table_.rules()),
      cycles_(std::move(cycles)),
      cells_(guide),
      by_subsumption_(features && by_subsumption) {
  require(size_of(cycles_) == rules_.symbols, "each symbol needs the number of its cycle");
  if (!features) return;
  features->check(rules_);
  unifier_.emplace(*features);
}

void Driver::prepare(const Lattice& lattice, const Search& search, LinkGuide* link_guide) {
  require(!link_guide || link_guide->fits(table_, lattice.last_node()),
          "the guide is for another table or input");
  require(search.beam > 0 && search.length > 0, "the beam and the limits must be positive");
  lattice_ = &lattice;
  link_guide_ = link_guide;
  search_ = search;
  started_ = std::chrono::steady_clock::now();
  pruned_ = subsuming_ = false;
  limit_ = lattice.last_node() > search.length ? Limit::kLength : Limit::kNotHit;
  clash_ = {};
  cells_.forget_if_large();
  if (!unifier_) return;
  unifier_->forget_if_large();
  remembered_ = unifier_->bytes();
}

Outcome Driver::parse(const Lattice& lattice, const Search& search, LinkGuide* link_guide) {
  const std::lock_guard<std::mutex> lock(busy_);
  prepare(lattice, search, link_guide);
  const bool in_pieces = limit_ == Limit::kLength;
  if (in_pieces || !by_subsumption_ || !parse_by_subsumption()) {
    run(in_pieces || (search.recover && !exact()) ? Recovery::kRestart : Recovery::kGiveUp);
  }
  Outcome outcome;
  outcome.full = root_ != kNone && limit_ == Limit::kNotHit;
  if (!outcome.full && limit_ == Limit::kNotHit) {
    if (!search.recover) {
      outcome.pruned = pruned_;
      return outcome;
    }
    if (exact()) run(Recovery::kIslands);
  }
  if (limit_ == Limit::kFeatures) {
    outcome.overgrown = overgrown_;
    outcome.stopped_at = position_;
  }
  // Features break most of a backbone's cycles, so nodes are copied only if one is left.
  extract(outcome, !unifier_ || !outcome.full);
  if (unifier_ && outcome.cyclic && root_ != kNone) {
    outcome.full = limit_ == Limit::kNotHit;
    extract(outcome, true);
  }
  return outcome;
}

// Whether it found a full parse. Fragments and limits are left to packing by equality.
bool Driver::parse_by_subsumption() {
  subsuming_ = true;
  run(Recovery::kGiveUp);
  subsuming_ = false;
  if (root_ != kNone && limit_ == Limit::kNotHit) {
    first_link_ = std::numeric_limits<int32_t>::max();  // copies do not count against a beam
    root_ = unification::Splitting(stack_, *unifier_).split(root_, [&] { return within_limits(); });
  }
  const bool found = root_ != kNone && limit_ == Limit::kNotHit;
  limit_ = Limit::kNotHit;
  return found;
}

void Driver::extract(Outcome& outcome, bool unroll) {
  // Past a limit the forest may be huge, and only the best analyses are kept.
  const bool best_only = limit_ != Limit::kNotHit;
  Extraction extraction(stack_, cycles_, best_only, unroll, unifier_.has_value());
  if (outcome.full) outcome.full = extraction.add(root_) != kNone;
  if (!outcome.full && !unroll) {
    outcome.cyclic = true;
    return;
  }
  if (!outcome.full) add_fragments(stack_, *lattice_, rules_, extraction);
  outcome.forest = extraction.finish(outcome.categories);
  outcome.cyclic = extraction.cyclic();
  outcome.pruned = pruned_ || best_only || extraction.lost_trees();
  outcome.limit = limit_;
  if (!unifier_) return;
  outcome.terms.clear();
  IndexMap renumbered;
  for (int32_t& category : outcome.categories) {
    if (category == kNone) continue;
    int32_t& number = renumbered.at(category);
    if (number == kNone) {
      number = size_of(outcome.terms);
      outcome.terms.push_back(unifier_->term(category));
    }
    category = number;
  }
}

void Driver::run(Recovery recovery) {
  const int32_t last = lattice_->last_node();
  stack_.clear();
  arrivals_.resize(std::max<size_t>(arrivals_.size(), last + 1));
  for (int32_t position = 0; position <= last; ++position) arrivals_[position].clear();
  frontier_ = 0;
  next_check_ = 0;
  root_ = kNone;
  blind_ = recovery == Recovery::kIslands;
  if (recovery != Recovery::kGiveUp && covering_states_.empty()) {
    covering_states_ = table_.covering_states();
  }

  for (int32_t position = 0; position <= last; ++position) {
    if (limit_ != Limit::kNotHit && limit_ != Limit::kLength) return;
    const bool cut = position > 0 && position % search_.length == 0;
    if (position == 0 && !blind_) {
      restart(position, {&kStartState, 1});
    } else if (position == last) {
      advance(position, kNone, kNone + 1);
    } else if (!cut) {
      advance(position, lattice_->first_arc(position), lattice_->end_arc(position));
    }
    if (position == last) return;
    if (blind_) {
      restart(position, covering_states_);
    } else if (frontier_ <= position) {
      if (recovery == Recovery::kGiveUp) return;
      // Finish what can be finished as if the input ended here, and start again.
      advance(position, kNone, kNone + 1);
      restart(position, {&kStartState, 1});
      if (frontier_ <= position) restart(position, covering_states_);
    }
  }
}

void Driver::open(int32_t position) {
  position_ = position;
  first_vertex_ = size_of(stack_.vertices);
  first_link_ = size_of(stack_.links);
  threshold_ = exact() ? kLogZero : kLowestWeight;
  agenda_.clear();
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
    if (!exact()) std::pop_heap(agenda_.begin(), agenda_.end());
    const Task task = agenda_.back();
    agenda_.pop_back();
    if (!survives(task.priority)) break;
    Link& link = stack_.links[task.link];
    if (task.reduction != kNone) {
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
  if (!exact() && size_of(stack_.links) - first_link_ > kMostLinksInBeam + search_.beam * 1000) {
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
    const Cell& cell = cells_[vertex.cell];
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
  for (int32_t r = cell.begin; r < cell.end; ++r) {
    const auto [rule, length, weight] = cells_.reduction(r);
    if (length > 0) continue;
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
  const Cell cell = cells_[cells_.find(link.state, terminal(link.lookahead), blind_)];
  if (cell.is_error()) return;
  const Span<float> weights = weigh(link, cell);
  const double shift = link_guide_ && cell.shift != kNone ? weights[cell.end - cell.begin] : 0;
  // A link is popped later only if a word or an empty constituent can go on top of it.
  const double shifting = link.forward + shift + cell.shift_weight + bias(link.lookahead);
  if (cell.has_empty_rules || (cell.shift != kNone && survives(shifting))) {
    stack_.links[index].shift = shift;
    attach(index, vertex_for(link.state, link.lookahead));
  }
  schedule_reductions(index, cell, weights);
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

// The link guide's weights for the cell's reductions and then its shift; none without that guide.
Span<float> Driver::weigh(const Link& link, const Cell& cell) {
  if (!link_guide_) return {};
  const Vertex& below = stack_.vertices[link.below];
  const int32_t lookahead = std::max(terminal(link.lookahead), kEndMarker);
  return link_guide_->weigh({link.state, below.state, below.position, link.end, lookahead},
                            cells_.actions(cell));
}

void Driver::schedule_reductions(int32_t index, const Cell& cell, Span<float> weights) {
  const double priority = stack_.links[index].forward + bias(stack_.links[index].lookahead);
  for (int32_t r = cell.begin; r < cell.end; ++r) {
    const WeightedRule& reduction = cells_.reduction(r);
    const double weight = link_guide_ ? weights[r - cell.begin] : reduction.weight;
    // A cell's own weights are sorted; a link guide's are not.
    if (!survives(priority + weight)) {
      if (link_guide_) continue;
      break;
    }
    if (reduction.length > 0) schedule({priority + weight, index, r, weight});
  }
}

void Driver::begin_reduction(const Task& task) {
  const int32_t rule = cells_.reduction(task.reduction).rule;
  const int32_t dot = cells_.reduction(task.reduction).length - 1;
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
  for (int32_t left = vertex.first_link; left != kNone; left = stack_.links[left].next) {
    if (!survives(stack_.links[left].forward + gain)) break;
    if (survives(stack_.links[left].forward + stack_.links[left].shift + gain))
      combine(popping, left);
  }
}

void Driver::combine(const Popping& popping, int32_t left) {
  const Link& link = stack_.links[left];
  int32_t bindings = unification::kAnything;
  if (unifier_) {
    bindings = unifier_->step(popping.bindings, link.category);
    if (bindings == kNone) return note_clash(popping.rule, popping.dot - 1, popping.bindings, left);
  }
  const double weight = link.shift + popping.weight;
  derive(popping.rule, popping.dot - 1, link.below,
         {left, popping.right, popping.rule, kNone, weight},
         link.inside + stack_.links[popping.right].inside + weight, bindings);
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
  if (!survives(task.priority)) return;
  agenda_.push_back(task);
  if (!exact()) std::push_heap(agenda_.begin(), agenda_.end());
}

}  // namespace glr
