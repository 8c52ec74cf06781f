#include "data/cells/words.h"

#include <algorithm>
#include <string>

#include <xxhash.h>

#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

/// Chinese and Japanese have no spaces between words, so each of their characters counts as one.
bool is_word_by_itself(char32_t character) {
  return (character >= 0x3040 && character <= 0x9FFF) ||
         (character >= 0x20000 && character <= 0x3FFFF);
}

}  // namespace

std::vector<std::uint32_t> hash_words(std::string_view text, std::uint32_t buckets) {
  std::vector<std::uint32_t> found;
  const auto add = [&](const char* first, const char* end) {
    if (first != end) {
      const std::uint64_t hash = XXH3_64bits(first, static_cast<std::size_t>(end - first));
      found.push_back(static_cast<std::uint32_t>(hash % buckets));
    }
  };
  const std::string folded = fold_unicode(text);
  std::string_view rest = folded;
  const char* word = rest.data();
  while (!rest.empty()) {
    const char* start = rest.data();
    const char32_t character = take_character(rest);
    if (const bool is_letter = is_word_character(character);
        !is_letter || is_word_by_itself(character)) {
      add(word, start);
      add(start, is_letter ? rest.data() : start);
      word = rest.data();
    }
  }
  add(word, rest.data());
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

}  // namespace hearsay::internal
