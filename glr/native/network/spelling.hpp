// Hashes of the parts of a word: see `feature_keys` in `glr/encoders/word_features.py`.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "common.hpp"

namespace glr {

class Spelling {
 public:
  static constexpr int kSlots = 10;
  using Keys = std::array<std::optional<uint32_t>, kSlots>;

  // The texts are in UTF-8, and `kinds` has one ASCII letter or mark for each character.
  static Keys keys(std::string_view word, std::string_view lower, std::string_view kinds) {
    Keys found;
    auto set = [&](int slot, std::string_view text) { found[slot] = crc32(slot, text); };
    set(0, lower);
    if (word != lower) set(1, word);
    for (size_t start = lower.size(), slot = 2; start > 0 && slot < 6;) {
      if (starts_character(lower[--start])) set(slot++, lower.substr(start));
    }
    for (size_t end = 0, before = 0; end < lower.size() && before <= 4; ++end) {
      if (!starts_character(lower[end])) continue;
      if (before == 2 || before == 4) set(5 + before / 2, lower.substr(0, end));
      ++before;
    }
    std::string shape;
    for (size_t i = 0; i < kinds.size() && shape.size() < 8; ++i) {
      if (i < 2 || kinds[i] != kinds[i - 1] || kinds[i] != kinds[i - 2]) shape += kinds[i];
    }
    set(8, shape);
    set(9, std::string_view(shape).substr(0, 2));
    return found;
  }

  static constexpr int kMoreSlots = 22;
  using MoreKeys = std::array<std::optional<uint32_t>, kMoreSlots>;

  // For a language with more morphology, or less text, than English: runs of characters from all
  // over the word. `decomposed` shows the parts of a syllable such as Hangul's.
  static MoreKeys more_keys(std::string_view lower, std::string_view decomposed) {
    MoreKeys found;
    int used = 0;
    auto add = [&](int kind, std::string_view text) {
      if (used < kMoreSlots) found[used++] = crc32(kSlots + kind, text);
    };
    const std::vector<size_t> cuts = cuts_of(lower), fine = cuts_of(decomposed);
    const size_t length = cuts.size() - 1;
    for (size_t count : {1, 3, 5}) {
      if (count < length) add(0, lower.substr(0, cuts[count]));
    }
    if (length > 5) add(1, lower.substr(cuts[length - 5]));
    for (size_t count : {1, 2, 4}) {
      if (decomposed == lower || count >= fine.size()) continue;
      add(2, decomposed.substr(fine[fine.size() - 1 - count]));
    }
    if (decomposed != lower && fine.size() > 5) add(3, decomposed.substr(0, fine[5]));
    if (const size_t space = lower.find(' '); space != lower.npos) {
      // As whole words, so that a syllable shares its vector with the word that it can be.
      found[used++] = crc32(0, lower.substr(0, space));
      found[used++] = crc32(0, lower.substr(lower.rfind(' ') + 1));
      add(4, std::string(std::count(lower.begin(), lower.end(), ' '), ' '));
    }
    // A script's characters say about as much as they take bytes, so the runs are cut by bytes.
    for (size_t bytes : {3, 5}) {
      for (size_t start = 0, end = 0; length > 1 && start < length; ++start) {
        while (end < length && cuts[end] - cuts[start] < bytes) ++end;
        if (cuts[end] - cuts[start] < bytes) break;
        add(5, lower.substr(cuts[start], cuts[end] - cuts[start]));
      }
    }
    return found;
  }

 private:
  // Where each character starts, and then the end.
  static std::vector<size_t> cuts_of(std::string_view text) {
    std::vector<size_t> cuts;
    for (size_t i = 0; i < text.size(); ++i) {
      if (starts_character(text[i])) cuts.push_back(i);
    }
    cuts.push_back(text.size());
    return cuts;
  }

  static bool starts_character(char byte) { return (byte & 0xc0) != 0x80; }

  // Zlib's, of the slot's digit and then the text.
  static uint32_t crc32(int slot, std::string_view text) {
    static const auto table = [] {
      std::array<uint32_t, 256> entries;
      for (uint32_t byte = 0; byte < 256; ++byte) {
        uint32_t& entry = entries[byte] = byte;
        for (int bit = 0; bit < 8; ++bit) entry = entry >> 1 ^ (entry & 1) * 0xedb88320;
      }
      return entries;
    }();
    uint32_t crc = ~0u;
    auto add = [&](uint8_t byte) { crc = crc >> 8 ^ table[(crc ^ byte) & 0xff]; };
    add('0' + slot);
    for (char byte : text) add(byte);
    return ~crc;
  }
};

}  // namespace glr
