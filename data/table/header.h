#pragma once

#include "data/data_file.h"
#include "data/table/records.h"

namespace hearsay::internal {

/// Whether a record names the `width` columns below it, and is not itself a row.
bool looks_like_header(const Records& records, std::size_t record, std::size_t width,
                       const ReadOptions& options);

/// Whether every column of numbers has a word or a gap in this record, and some has a word.
bool has_words_for_numbers(const Records& records, std::size_t record, std::size_t width);

}  // namespace hearsay::internal
