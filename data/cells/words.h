#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace hearsay::internal {

/// Returns the buckets of the words in `text`, ascending and each once. A word is a run of letters
/// and digits after fold_unicode(), and its bucket is its XXH3 hash modulo `buckets`. Saved models
/// depend on all of this.
std::vector<std::uint32_t> hash_words(std::string_view text, std::uint32_t buckets);

}  // namespace hearsay::internal
