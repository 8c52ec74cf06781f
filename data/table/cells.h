#pragma once

#include <optional>
#include <string_view>

// Interprets the text of one table cell. A cell is missing, a number, or a word (any other text).
namespace hearsay::internal {

/// True for an empty cell, "?", and "NA", "N/A", "#N/A", "NaN" or "NULL" in upper or lower case.
bool is_missing(std::string_view cell);

/// True if the cell is neither missing nor a number in any notation.
bool is_word(std::string_view cell);

/// What a cell reveals about commas in its file's numbers: they may be decimal commas or thousands
/// separators. A cell such as 1,234 is unclear.
enum class CommaUse { none, unclear, decimal, grouping };

CommaUse comma_use(std::string_view cell);

/// Parses a number, which may be infinite. Commas are thousands separators unless
/// `has_decimal_commas` is set. With `points_group`, points are thousands separators.
std::optional<double> to_number(std::string_view cell, bool has_decimal_commas = false,
                                bool points_group = false);

}  // namespace hearsay::internal
