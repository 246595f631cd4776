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

 private:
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
