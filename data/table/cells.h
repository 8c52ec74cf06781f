#pragma once

#include <optional>
#include <string_view>

// What one cell of a table says.
namespace hearsay::internal {

/// Empty, "?", or "NA", "N/A", "#N/A", "NaN" or "NULL" in any case.
bool is_missing(std::string_view cell);

/// Neither missing, nor a number in any style.
bool is_word(std::string_view cell);

/// What a cell shows of the use of commas in its file's numbers.
enum class CommaUse { none, unclear, decimal, grouping };

CommaUse comma_use(std::string_view cell);

/// With decimal commas, points group digits if `points_group`; otherwise commas do. It may be
/// infinite.
std::optional<double> to_number(std::string_view cell, bool has_decimal_commas = false,
                                bool points_group = false);

}  // namespace hearsay::internal
