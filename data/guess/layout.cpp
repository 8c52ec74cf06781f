#include "data/guess/layout.h"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/format.h>

#include "data/guess/dialect.h"
#include "data/guess/header.h"
#include "data/large_pages.h"
#include "data/limits.h"
#include "data/table/column_profile.h"
#include "data/text/input_file.h"
#include "data/text/unicode.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

class TableFinder {
 public:
  TableFinder(const std::filesystem::path& path, Records records, const ReadOptions& options,
              Reading& reading)
      : path_(path),
        records_(std::move(records)),
        options_(options),
        rules_(options.rules()),
        reading_(reading) {}

  DataTable find() && {
    find_width();
    take_rows(read_top());
    if (options_.needs_every_row()) {
      take_blank_lines();
      warn_of_odd_rows();
    }
    reading_.format =
        fmt::format("CSV with {} and {} header", name_of_delimiter(records_.delimiter()),
                    layout_.has_header ? "a" : "no");
    return {path_, std::move(records_), std::move(layout_), rules_};
  }

 private:
  // Ignores trailing columns that are always empty, because some tools end every line with a
  // delimiter.
  void find_width() {
    width_ = records_.usual_width().width;
    std::size_t used = 1;
    for (std::size_t record = 0; record < records_.size() && used < width_; ++record) {
      for (std::size_t column = used; column < std::min(width_, records_.width_of(record));) {
        used = records_.cell(record, column++).empty() ? used : column;
      }
    }
    // But a few rows to predict may lack every value of the last feature.
    const Encoding* trained = options_.needs_every_row() ? options_.trained() : nullptr;
    const bool has_names = trained != nullptr && trained->has_column(records_.cell(0, 0));
    const std::size_t needed = trained == nullptr || has_names ? 0 : trained->columns.size() - 1;
    width_ = std::max(used, std::min(width_, needed));
    if (width_ > limits::columns) {
      fail(fmt::format("{} columns are past the limit of {}", width_, limits::columns));
    }
  }

  [[nodiscard]] bool fits(std::size_t record) const {
    std::size_t width = records_.width_of(record);
    while (width > width_ && records_.cell(record, width - 1).empty()) {
      --width;
    }
    return width == width_;
  }

  [[nodiscard]] bool starts_with_word(std::size_t record) const {
    return rules_.is_word(records_.cell(record, 0));
  }

  // A title may be as wide as a row, because spreadsheets pad it with delimiters.
  [[nodiscard]] bool is_title(std::size_t record) const {
    std::size_t filled = 0;
    for (std::size_t column = 0; column < records_.width_of(record); ++column) {
      filled += records_.cell(record, column).empty() ? 0U : 1U;
    }
    const bool is_padded = width_ > 1 && filled <= (width_ > 4 ? 2 : 1) && starts_with_word(record);
    const bool is_comment = records_.cell(record, 0).starts_with('#') &&
                            has_words_for_numbers(records_, record + 1, width_, rules_);
    return !fits(record) || is_padded || filled == 0 || is_comment;
  }

  /// Reads the title lines and the header. Returns the index of the first record after them.
  std::size_t read_top() {
    constexpr std::size_t max_title_lines = 100;
    const TableOptions& given = options_.table;
    std::size_t top = 0;
    while (top + 1 < records_.size() && top < max_title_lines &&
           (given.title_lines ? !fits(top) && top == 0 : is_title(top))) {
      ++top;
    }
    const HeaderGuess guess =
        given.header ? HeaderGuess{*given.header} : guess_header(records_, top, width_, options_);
    // If no header follows them, the full-width "titles" were really rows with missing values.
    while (!guess.is_header && top > 0 && fits(top - 1)) {
      --top;
    }
    const bool has_short_header = !guess.is_header && given.header != false && is_short_header(top);
    if (has_short_header) {
      reading_.warn("the header is one name short, so the first column is treated as row names");
      --top;
    }
    layout_.has_header = guess.is_header || has_short_header;
    skip_titles(top);
    if (!given.header) {
      report_header(top, guess.is_doubtful && !layout_.has_header);
    }
    take_names(top, has_short_header ? 1 : 0);
    return top + (layout_.has_header ? 1 : 0);
  }

  /// Whether the record above `first` is a header as R writes it, with no name for the row names.
  [[nodiscard]] bool is_short_header(std::size_t first) const {
    if (first == 0 || width_ <= 2 || records_.width_of(first - 1) + 1 != width_ ||
        !rules_.is_word(records_.cell(first - 1, width_ - 2))) {
      return false;
    }
    std::set<std::string_view> names;
    for (std::size_t record = first; record < std::min(records_.size(), first + 100); ++record) {
      if (!names.insert(records_.cell(record, 0)).second) {
        return false;
      }
    }
    return true;
  }

  void skip_titles(std::size_t count) {
    for (std::size_t title = 0; title < count; ++title) {
      const bool may_be_row =
          !layout_.has_header && !records_.cell(title, 0).starts_with('#') &&
          !records_.is_empty(title) &&
          (2 * records_.width_of(title) > width_ + 1 || !starts_with_word(title));
      if (may_be_row || options_.table.title_lines) {
        refuse_width(title);
      }
    }
    if (count > 0) {
      reading_.guess(
          fmt::format("the lines above line {} are skipped as a title", records_.line_of(count)),
          "data.title_lines");
    }
  }

  void report_header(std::size_t record, bool is_doubtful) {
    const std::size_t line = records_.line_of(record);
    reading_.guess_routinely(
        fmt::format("line {} is {}", line, layout_.has_header ? "a header" : "a row, not a header"),
        "data.header");
    if (is_doubtful) {
      reading_.warn(fmt::format(
          "line {} is read as a row, because its numbers fit their columns, although it has a word "
          "that does not appear again; if it is a header, set data.header = true",
          line));
    }
  }

  void take_names(std::size_t header, std::size_t unnamed_columns) {
    std::set<std::string> taken;
    for (std::size_t column = 0; column < width_; ++column) {
      std::string_view written =
          column >= unnamed_columns ? records_.cell(header, column - unnamed_columns) : "";
      written = column == 0 && written.starts_with("# ") ? trim(written.substr(1)) : written;
      std::string name = layout_.has_header ? std::string(written) : std::to_string(column + 1);
      while (!taken.insert(rules_.name_key(name)).second) {
        name += fmt::format(" (column {})", column + 1);
      }
      layout_.names.push_back(std::move(name));
    }
  }

  [[nodiscard]] bool is_near_end(std::size_t record) const {
    constexpr std::size_t max_footer_lines = 10;
    return record + max_footer_lines >= records_.size();
  }

  /// Whether a record of another width is a comment, a horizontal rule or a footer.
  [[nodiscard]] bool is_remark(std::size_t record) const {
    const std::string_view start = records_.cell(record, 0);
    const bool is_footer = is_near_end(record) && starts_with_word(record) &&
                           !is_trained_category(start) && 2 * records_.width_of(record) <= width_ &&
                           (record + 1 == records_.size() || !fits(record + 1));
    return start.starts_with('#') || start.starts_with("--") || is_footer;
  }

  /// "Total" is a category if an earlier row has it, or if the training data does.
  [[nodiscard]] bool is_total(std::size_t record) const {
    const std::string_view start = records_.cell(record, 0);
    if (!is_near_end(record) ||
        std::ranges::count(std::array{"total", "totals", "grand total"}, fold_case(start)) == 0) {
      return false;
    }
    const auto is_same = [&](std::size_t row) {
      return row < record && records_.cell(row, 0) == start;
    };
    return !is_trained_category(start) && std::ranges::none_of(layout_.rows, is_same);
  }

  [[nodiscard]] bool is_trained_category(std::string_view text) const {
    const auto has_it = [folded = fold_case(text)](const Column& column) {
      return std::ranges::count(column.categories, folded, fold_case) > 0;
    };
    const Encoding* trained = options_.trained();
    return trained != nullptr && (rules_.version > 1 || !options_.is_shard) &&
           std::ranges::any_of(trained->columns, has_it);
  }

  /// Whether the first record after the header names units, such as "kg,m". A row to predict may
  /// have a word for a number too, so there it takes more evidence.
  [[nodiscard]] bool is_units_line(std::size_t record, std::size_t first) const {
    return layout_.has_header && record == first && records_.size() > first + 3 &&
           has_words_for_numbers(records_, record, width_, rules_) &&
           (!options_.needs_every_row() || has_only_units(records_, record, width_, rules_));
  }

  [[nodiscard]] bool repeats_header(std::size_t record, std::size_t first) const {
    std::size_t same = 0;
    while (layout_.has_header && same < width_ &&
           records_.cell(record, same) == records_.cell(first - 1, same)) {
      ++same;
    }
    return same == width_;
  }

  /// Whether a record of full width is a comment, a total, a line of units or the header again.
  [[nodiscard]] bool is_unlike_data(std::size_t record, std::size_t first) const {
    const std::string_view start = records_.cell(record, 0);
    // A spreadsheet's errors, such as #VALUE!, are cells and not comments.
    const bool is_error = rules_.version > 1 && (start.ends_with('!') || start == "#NAME?");
    const bool is_comment = start.starts_with('#') && !is_error && starts_with_word(record) &&
                            !layout_.rows.empty() &&
                            rules_.is_number(records_.cell(layout_.rows.back(), 0));
    return repeats_header(record, first) || is_units_line(record, first) ||
           (!options_.needs_every_row() && (is_comment || is_total(record)));
  }

  void take_rows(std::size_t first) {
    const bool all_rows = options_.table.all_rows.value_or(false);
    Tally skipped;
    reserve_in_large_pages(layout_.rows, records_.size());
    for (std::size_t record = first; record < records_.size(); ++record) {
      if (records_.is_empty(record) && !(options_.needs_every_row() && fits(record))) {
        continue;
      }
      if (!fits(record) && !is_remark(record)) {
        refuse_width(record);
      }
      if (!fits(record) || (!all_rows && is_unlike_data(record, first))) {
        skipped.add(record);
      } else {
        layout_.rows.push_back(record);
      }
    }
    if (skipped) {
      reading_.warn(fmt::format(
          "{} skipped as comments, headers, units, totals or footers; the first is line {} "
          "(data.all_rows keeps those that are as wide as a row)",
          counted(skipped.count, "line"), records_.line_of(skipped.first_row)));
    }
    if (layout_.rows.size() > limits::rows) {
      fail(fmt::format("more rows than the limit of {}", limits::rows));
    }
  }

  /// In a table of one column, a blank line above a row is a row whose value is missing.
  void take_blank_lines() {
    if (width_ > 1 || layout_.rows.empty()) {
      return;
    }
    const std::size_t top = records_.line_of(layout_.rows.front() - (layout_.has_header ? 1 : 0));
    const std::size_t bottom = records_.line_of(layout_.rows.back());
    for (const std::size_t line : records_.blank_lines()) {
      if (line > top && line < bottom) {
        layout_.rows.push_back(records_.add_record(std::array<std::string_view, 1>{}, line));
      }
    }
    std::ranges::sort(layout_.rows, {}, [this](std::size_t row) { return records_.line_of(row); });
  }

  void warn_of_odd_rows() {
    Tally empty;
    for (const std::size_t record : layout_.rows) {
      if (records_.is_empty(record)) {
        empty.add(record);
      } else if (is_total(record)) {
        reading_.warn(fmt::format("line {} may be a total, but is predicted like any other row",
                                  records_.line_of(record)));
      }
    }
    if (empty) {
      reading_.warn(fmt::format("{} with no values at all {} predicted too; the first is line {}",
                                counted(empty.count, "row"), empty.count == 1 ? "is" : "are",
                                records_.line_of(empty.first_row)));
    }
  }

  [[noreturn]] void refuse_width(std::size_t record) const {
    throw InputError(fmt::format("{}:{}: the row has {} between {}, but most have {}",
                                 path_.string(), records_.line_of(record),
                                 counted(records_.width_of(record), "cell"),
                                 name_of_delimiter(records_.delimiter()), width_));
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", path_.string(), cause));
  }

  const std::filesystem::path& path_;
  Records records_;
  const ReadOptions& options_;
  CellRules rules_;
  Reading& reading_;
  std::size_t width_ = 0;
  Layout layout_;
};

}  // namespace

DataTable find_table(const std::filesystem::path& path, Records records, const ReadOptions& options,
                     Reading& reading) {
  return TableFinder(path, std::move(records), options, reading).find();
}

}  // namespace hearsay::internal
