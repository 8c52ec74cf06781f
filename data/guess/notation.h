#pragma once

#include <optional>
#include <span>
#include <vector>

#include "data/data_file.h"
#include "data/table/column_profile.h"

namespace hearsay::internal {

/// Settles what 1,234, 1.234 and 01/02/2024 mean in each column of a table. The first of these that
/// has an answer decides: the user, the column's other cells, the same column in training, the rest
/// of the file, and the rest of the training data.
class NotationGuesser {
 public:
  /// `profiles` are those of the columns that are read. The arguments must outlive this object.
  NotationGuesser(const DataTable& table, std::span<const ColumnProfile> profiles,
                  const ReadOptions& options, Reading& reading);

  [[nodiscard]] bool has_decimal_commas() const { return has_decimal_commas_; }

  /// `trained` is the same column in the training data, or null.
  Notation of_numbers(const ColumnProfile& profile, const Column* trained, bool is_declared);

  /// Throws InputError if the order of day and month cannot be known.
  Notation of_dates(const ColumnProfile& profile, const Column* trained);

 private:
  Mark meaning_of(char mark, const ColumnProfile& profile, Mark trained, bool& is_assumed);
  std::string unit_of(const ColumnProfile& profile, const Column* trained, bool is_declared);

  const ReadOptions& options_;
  Reading& reading_;
  std::optional<bool> file_has_decimal_commas_;  ///< If some cell shows it.
  bool has_decimal_commas_ = false;
};

/// The notations under version 1 of the rules, where one guess about commas covers the whole file.
std::vector<Notation> guess_version_1_notations(const DataTable& table, const ReadOptions& options,
                                                Reading& reading);

}  // namespace hearsay::internal
