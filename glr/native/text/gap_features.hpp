// What the learned tokeniser sees of the gap after each atom: see `glr/text/learned/atoms.py`.
#pragma once

#include "network/feature_network.hpp"

namespace glr {

// Each field but the last two is a hash.
struct Atom {
  int32_t form, shape, first, suffix, last;
  int32_t length;
  int32_t space;  // whether one follows
};

class GapFeatures {
 public:
  static constexpr int32_t kLongestWord = 6;  // in atoms

  // `lexicon` has the `word_key` of each known word.
  GapFeatures(Span<Atom> atoms, const KeyIndex& lexicon) : atoms_(atoms), known_(atoms.size()) {
    for (size_t start = 0; start < atoms.size(); ++start) {
      const size_t most = std::min<size_t>(kLongestWord, atoms.size() - start);
      for (size_t count = 1; count <= most; ++count) {
        known_[start] |= (lexicon.find(word_key({&atoms[start], count})) != kNone) << (count - 1);
      }
    }
  }

  static uint32_t word_key(Span<Atom> atoms) {
    uint64_t hash = 0;
    for (const Atom& atom : atoms) hash = mix(hash + static_cast<uint32_t>(atom.form) + 1);
    return static_cast<uint32_t>(hash);
  }

  Features of(int32_t i) const {
    const Atom &z = at(i - 2), &a = at(i - 1), &b = at(i), &c = at(i + 1), &d = at(i + 2);
    // A bit for each length of known word that ends here, and that starts here.
    int32_t ending = 0, across = 0;
    for (int32_t count = 1; count <= kLongestWord; ++count) {
      const int32_t words = known(i + 1 - count);
      ending |= words & 1 << (count - 1);
      if (words >> count) across = 8 * count + 32 - __builtin_clz(words >> count);
    }
    const int32_t starting = known(i + 1), space = b.space;
    Features f;
    for (const Atom* atom : {&a, &b, &c, &d}) f.add(atom->form);
    f.add(b.form, space);
    f.add(c.form, space);
    f.add(a.form, b.form);
    f.add(b.form, c.form, space);
    f.add(c.form, d.form);
    f.add(a.form, b.form, c.form);
    f.add(b.shape, space);
    f.add(c.shape, space);
    f.add(b.shape, c.shape, space);
    f.add(a.shape, a.space, b.shape, space, c.shape);
    f.add(b.shape, space, c.shape, c.space, d.shape);
    f.add(z.shape, z.space, a.shape, a.space, b.shape, space);
    f.add(a.length, a.shape, a.space, b.form);
    f.add(b.form, space, c.shape);
    f.add(b.shape, space, c.form);
    f.add_each(b.suffix, b.last, a.suffix, c.first, c.suffix);
    f.add(b.last, space, c.shape);
    f.add(b.length, c.length, b.form == c.form, a.form == c.form, b.form == d.form);
    f.add(across, space);
    f.add(ending, starting, across > 0);
    f.add(ending >> 1, across, starting >> 1);
    f.add(b.form, across > 0, ending > 1);
    f.add(c.form, across > 0, starting > 1);
    f.add(space, b.shape == c.shape, known(i - 1) & 1, known(i) & 1, starting & 1);
    return f;
  }

 private:
  const Atom& at(int32_t i) const {
    static constexpr Atom kNothing{0, 0, 0, 0, 0, 0, 1};
    return 0 <= i && i < size_of(atoms_) ? atoms_[i] : kNothing;
  }
  int32_t known(int32_t i) const { return 0 <= i && i < size_of(known_) ? known_[i] : 0; }

  const Span<Atom> atoms_;
  Ints known_;  // for each atom, a bit for each length of known word that starts with it
};

}  // namespace glr
