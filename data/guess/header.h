#pragma once

#include "data/data_file.h"
#include "data/table/records.h"

namespace hearsay::internal {

struct HeaderGuess {
  bool is_header = false;
  bool is_doubtful = false;  ///< The record is taken for data, although it has a word like a name.
};

/// Whether a record is a header that names the `width` columns below it, rather than a data row.
HeaderGuess guess_header(const Records& records, std::size_t record, std::size_t width,
                         const ReadOptions& options);

/// Whether this record has several different words above numbers, and no word above text.
bool has_only_units(const Records& records, std::size_t record, std::size_t width,
                    const CellRules& rules);

/// Whether this record has a word or a missing value above every numeric column, and a word above
/// at least one.
bool has_words_for_numbers(const Records& records, std::size_t record, std::size_t width,
                           const CellRules& rules);

}  // namespace hearsay::internal
