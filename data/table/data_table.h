#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "data/data_file.h"
#include "data/table/records.h"

namespace hearsay::internal {

/// The data rows and column names of a delimited file: its records without titles, header or
/// footers.
class DataTable {
 public:
  /// Records in `reading` how the file was interpreted. Throws InputError.
  DataTable(InputFile& input, const ReadOptions& options, Reading& reading);

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] bool has_header() const { return has_header_; }
  [[nodiscard]] bool has_decimal_commas() const { return has_decimal_commas_; }

  /// The column names, which are unique even ignoring case. Without a header they are "1", "2" and
  /// so on.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const {
    return records_.cell(rows_[row], column);
  }
  [[nodiscard]] std::size_t line_of(std::size_t row) const { return records_.line_of(rows_[row]); }
  [[nodiscard]] std::optional<double> number(std::size_t row, std::size_t column) const;

  /// Removes the rows for which is_unwanted(row) is true, and returns how many.
  std::size_t remove_rows(auto is_unwanted) {
    std::vector<std::size_t> kept;
    for (std::size_t row = 0; row < size(); ++row) {
      if (!is_unwanted(row)) {
        kept.push_back(rows_[row]);
      }
    }
    rows_.swap(kept);
    return kept.size() - size();
  }

  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void fail(std::size_t row, std::size_t column, std::string_view cause) const;

 private:
  void find_width();
  [[nodiscard]] bool fits(std::size_t record) const;
  [[nodiscard]] bool is_title(std::size_t record) const;
  [[nodiscard]] bool has_row_names(std::size_t first) const;
  [[nodiscard]] bool is_non_data(std::size_t record, std::size_t first) const;
  std::size_t read_top(const ReadOptions& options, Reading& reading);
  void take_names(std::optional<std::size_t> header, std::size_t unnamed_columns);
  void take_rows(std::size_t first, bool keeps_empty, Reading& reading);
  void find_number_style(const ReadOptions& options, Reading& reading);
  void find_grouping_points(Reading& reading);
  [[noreturn]] void refuse_width(std::size_t record) const;

  std::filesystem::path path_;
  Records records_;
  std::size_t width_ = 0;
  bool has_header_ = false;
  bool has_decimal_commas_ = false;
  std::vector<bool> points_group_;  ///< For each column, whether points separate thousands.
  std::vector<std::string> names_;
  std::vector<std::size_t> rows_;  ///< The index in `records_` of each row.
};

}  // namespace hearsay::internal
