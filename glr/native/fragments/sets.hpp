// The ways to choose a treebank's fragments. Each marks its own among `items`.
#pragma once

#include "fragments/treebank.hpp"

namespace glr::fragments {

// The fragments of depth 1, which every set has: each rule of the grammar, each tag over a word
// of the treebank, and each tag over any other word.
void add_minimal(const Treebank& treebank, Items& items);

// Every subtree down to its words. Returns the item for each.
Ints add_maximal(const Treebank& treebank, Items& items);

// Each path from a node down to its lexical head. `heads` says for each rule how many daughters
// follow its head.
void add_head_driven(const Treebank& treebank, Span<int32_t> heads, Items& items);

// All within the limits.
void add_limited(const Treebank& treebank, const Size& most, Items& items);

// How many that would be, if no two distinct subtrees shared one. It stops once past `enough`.
double count_limited(const Treebank& treebank, const Size& most, double enough);

// Double-DOP (Sangati and Zuidema 2011): the largest fragment that each pair of nodes shares.
void add_recurring(const Treebank& treebank, Items& items);

}  // namespace glr::fragments
