#pragma once

#include <optional>
#include <vector>

#include "data/data_file.h"
#include "data/table/data_table.h"

namespace hearsay::internal {

/// How to read one column.
struct ColumnPlan {
  std::string name;
  /// The column's index in the table. Empty if it is optional and absent.
  std::optional<std::size_t> source;
  std::optional<Column::Kind> kind;  ///< Empty if the kind is to be guessed.
  bool is_text = false;      ///< For a label: treat it as text even if it looks like a number.
  bool is_declared = false;  ///< As in Column.
  bool is_exact = false;     ///< As in Column.
  const Column* trained = nullptr;  ///< The same column in ReadOptions::like.
};

/// The positions of the columns that the user listed under `key`. Throws InputError.
std::vector<std::size_t> find_columns(const DataTable& table,
                                      const std::vector<std::string>& entries,
                                      std::string_view key);

/// Returns the plans in feature order, which is the order of `options.like` if that is set and the
/// table's order otherwise. Throws InputError.
std::vector<ColumnPlan> plan_columns(const DataTable& table, const ReadOptions& options,
                                     Reading& reading);

}  // namespace hearsay::internal
