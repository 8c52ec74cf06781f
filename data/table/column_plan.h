#pragma once

#include <optional>
#include <vector>

#include "data/table/sheet.h"

namespace hearsay::internal {

/// What is to be made of one column.
struct ColumnPlan {
  std::string name;
  std::optional<std::size_t> source;  ///< In the table. None if the table need not have it.
  std::optional<Column::Kind> kind;   ///< None if it is to be guessed.
  bool is_text = false;               ///< A label that is, even if it looks like a number.
  bool is_kept = false;               ///< Even if it looks like an id.
};

/// In the order of their features: that of `options.like`, or else the table's. Throws InputError.
std::vector<ColumnPlan> plan_columns(const Sheet& table, const ReadOptions& options,
                                     Reading& reading);

}  // namespace hearsay::internal
