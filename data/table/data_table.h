#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "data/cells/cell.h"
#include "data/table/records.h"
#include "hearsay/error.h"

namespace hearsay::internal {

/// Where the table is among a file's records.
struct Layout {
  bool has_header = false;
  /// The column names, which are unique even ignoring case. Without a header they are "1", "2" and
  /// so on.
  std::vector<std::string> names;
  std::vector<std::size_t> rows;  ///< The index of each row's record.
};

/// The data rows and column names of a delimited file, or of several parts: their records without
/// titles, header or footers.
class DataTable {
 public:
  DataTable(std::filesystem::path path, Records records, Layout layout, CellRules rules);

  /// Appends the rows of another part. Its columns are matched by name if it has a header, and by
  /// position if not. Throws InputError.
  void append(const DataTable& part);

  [[nodiscard]] std::size_t size() const { return layout_.rows.size(); }
  [[nodiscard]] bool has_header() const { return layout_.has_header; }
  [[nodiscard]] const std::vector<std::string>& names() const { return layout_.names; }
  [[nodiscard]] char delimiter() const { return records_.delimiter(); }
  [[nodiscard]] const CellRules& rules() const { return rules_; }

  [[nodiscard, gnu::always_inline]] std::string_view cell(std::size_t row,
                                                          std::size_t column) const {
    return records_.cell(layout_.rows[row], column);
  }

  /// Describes a cell for a message: for example, "'oops' on line 7".
  [[nodiscard]] std::string describe(std::size_t row, std::size_t column) const;

  /// Removes the rows for which is_unwanted(row) is true, and returns how many.
  std::size_t remove_rows(auto is_unwanted) {
    std::vector<std::size_t> kept;
    for (std::size_t row = 0; row < size(); ++row) {
      if (!is_unwanted(row)) {
        kept.push_back(layout_.rows[row]);
      }
    }
    layout_.rows.swap(kept);
    return kept.size() - size();
  }

  /// Frees the cells, after which the table has no rows.
  void clear() {
    records_ = Records(records_.dialect());
    layout_.rows = std::vector<std::size_t>();
  }

  template <class Error = InputError>
  [[noreturn]] void fail(std::string_view cause) const {
    throw Error(parts_.front().path.string().append(": ").append(cause));
  }
  [[noreturn]] void fail(std::size_t row, std::size_t column, std::string_view cause) const;

 private:
  struct Part {
    std::filesystem::path path;
    std::size_t first_record = 0;
  };

  [[nodiscard]] const std::filesystem::path& path_of(std::size_t row) const;
  [[nodiscard]] std::vector<std::size_t> columns_in(const DataTable& part) const;

  std::vector<Part> parts_;
  Records records_;
  Layout layout_;
  CellRules rules_;
};

}  // namespace hearsay::internal
