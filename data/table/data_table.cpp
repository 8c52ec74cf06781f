#include "data/table/data_table.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include <fmt/format.h>

#include "data/limits.h"
#include "data/table/cells.h"
#include "data/table/header.h"
#include "data/text/unicode.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_title_lines = 100;

std::string_view name_of_delimiter(char delimiter) {
  const std::map<char, std::string_view> names{
      {',', "commas"}, {';', "semicolons"}, {'\t', "tabs"}, {'|', "bars"}, {' ', "spaces"}};
  return names.at(delimiter);
}

}  // namespace

DataTable::DataTable(InputFile& input, const ReadOptions& options, Reading& reading)
    : path_(input.path()), records_(Records::read(input)) {
  if (records_.size() == 0) {
    fail("the file has no rows");
  }
  find_width();
  // When predicting, a row whose values are all missing still needs a prediction.
  take_rows(read_top(options, reading), options.labels == Labels::optional, reading);
  find_number_style(options, reading);
  reading.format =
      fmt::format("CSV with {}{} and {} header", name_of_delimiter(records_.delimiter()),
                  has_decimal_commas_ ? ", decimal commas" : "", has_header_ ? "a" : "no");
}

std::optional<double> DataTable::number(std::size_t row, std::size_t column) const {
  return to_number(cell(row, column), has_decimal_commas_, points_group_[column]);
}

void DataTable::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", path_.string(), cause));
}

void DataTable::fail(std::size_t row, std::size_t column, std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: column {}: {}", path_.string(), line_of(row),
                               quote(names_[column]), cause));
}

// Ignores trailing columns that are always empty, because some tools end every line with a
// delimiter.
void DataTable::find_width() {
  width_ = records_.usual_width().width;
  const auto is_used = [this](std::size_t column) {
    std::size_t record = 0;
    while (record < records_.size() && records_.cell(record, column).empty()) {
      ++record;
    }
    return record < records_.size();
  };
  while (width_ > 1 && !is_used(width_ - 1)) {
    --width_;
  }
  if (width_ > limits::columns) {
    fail(fmt::format("{} columns are past the limit of {}", width_, limits::columns));
  }
}

bool DataTable::fits(std::size_t record) const {
  std::size_t width = records_.width_of(record);
  while (width > width_ && records_.cell(record, width - 1).empty()) {
    --width;
  }
  return width == width_;
}

// A title may be as wide as a row, because spreadsheets pad it with delimiters.
bool DataTable::is_title(std::size_t record) const {
  std::size_t filled = 0;
  for (std::size_t column = 0; column < records_.width_of(record); ++column) {
    filled += records_.cell(record, column).empty() ? 0U : 1U;
  }
  const bool is_padded =
      width_ > 1 && filled <= (width_ > 4 ? 2 : 1) && is_word(records_.cell(record, 0));
  const bool is_comment = records_.cell(record, 0).starts_with('#') &&
                          has_words_for_numbers(records_, record + 1, width_);
  return !fits(record) || is_padded || filled == 0 || is_comment;
}

/// Reads the title lines and the header. Returns the index of the first record after them.
std::size_t DataTable::read_top(const ReadOptions& options, Reading& reading) {
  std::size_t top = 0;
  while (top + 1 < records_.size() && top < max_title_lines && is_title(top)) {
    ++top;
  }
  has_header_ = options.table.header.value_or(looks_like_header(records_, top, width_, options));
  // If no header follows them, the full-width "titles" were really rows with missing values.
  while (!has_header_ && top > 0 && fits(top - 1)) {
    --top;
  }
  // R leaves the column of row names out of its header.
  const bool has_short_header = !has_header_ && options.table.header != false && top > 0 &&
                                width_ > 2 && records_.width_of(top - 1) + 1 == width_ &&
                                is_word(records_.cell(top - 1, width_ - 2)) && has_row_names(top);
  if (has_short_header) {
    reading.warnings.emplace_back(
        "the header is one name short, so the first column is treated as row names");
  }
  has_header_ = has_header_ || has_short_header;
  top -= has_short_header ? 1 : 0;
  for (std::size_t title = 0; title < top; ++title) {
    const std::size_t width = records_.width_of(title);
    const bool is_comment = records_.cell(title, 0).starts_with('#');
    if (!has_header_ && !is_comment && !records_.is_empty(title) &&
        (2 * width > width_ + 1 || !is_word(records_.cell(title, 0)))) {
      refuse_width(title);
    }
  }
  if (top > 0) {
    reading.guesses.push_back(
        fmt::format("the lines above line {} are skipped as a title", records_.line_of(top)));
  }
  take_names(has_header_ ? std::optional(top) : std::nullopt, has_short_header ? 1 : 0);
  return top + (has_header_ ? 1 : 0);
}

void DataTable::take_names(std::optional<std::size_t> header, std::size_t unnamed_columns) {
  std::set<std::string> taken;
  for (std::size_t column = 0; column < width_; ++column) {
    std::string_view written =
        header && column >= unnamed_columns ? records_.cell(*header, column - unnamed_columns) : "";
    written = column == 0 && written.starts_with("# ") ? trim(written.substr(1)) : written;
    std::string name = header ? std::string(written) : std::to_string(column + 1);
    while (!taken.insert(fold_case(name)).second) {
      name += fmt::format(" (column {})", column + 1);
    }
    names_.push_back(std::move(name));
  }
}

bool DataTable::has_row_names(std::size_t first) const {
  std::set<std::string_view> names;
  for (std::size_t record = first; record < std::min(records_.size(), first + 100); ++record) {
    if (!names.insert(records_.cell(record, 0)).second) {
      return false;
    }
  }
  return true;
}

/// Whether a record is a comment, a horizontal rule, a repeated header, a line of units, a total or
/// a footer.
bool DataTable::is_non_data(std::size_t record, std::size_t first) const {
  constexpr std::size_t max_footer_lines = 10;
  const std::string_view start = records_.cell(record, 0);
  const bool is_near_end = record + max_footer_lines >= records_.size();
  if (!fits(record)) {
    const bool is_footer = is_near_end && is_word(start) &&
                           2 * records_.width_of(record) <= width_ &&
                           (record + 1 == records_.size() || !fits(record + 1));
    return start.starts_with('#') || start.starts_with("--") || is_footer;
  }
  if (start.starts_with('#') && is_word(start) && !rows_.empty() &&
      to_number(records_.cell(rows_.back(), 0), true)) {
    return true;
  }
  if (is_near_end &&
      std::ranges::count(std::array{"total", "totals", "grand total"}, fold_case(start)) > 0 &&
      std::ranges::none_of(rows_,
                           [&](std::size_t row) { return records_.cell(row, 0) == start; })) {
    return true;
  }
  std::size_t same = 0;
  while (has_header_ && same < width_ &&
         records_.cell(record, same) == records_.cell(first - 1, same)) {
    ++same;
  }
  return same == width_ || (has_header_ && record == first && records_.size() > first + 3 &&
                            has_words_for_numbers(records_, record, width_));
}

void DataTable::take_rows(std::size_t first, bool keeps_empty, Reading& reading) {
  std::size_t end = records_.size();
  while (end > first && records_.is_empty(end - 1)) {
    --end;
  }
  std::vector<std::size_t> skipped;
  for (std::size_t record = first; record < end; ++record) {
    if (records_.is_empty(record) && !(keeps_empty && fits(record))) {
      continue;
    }
    if (is_non_data(record, first)) {
      skipped.push_back(records_.line_of(record));
    } else if (fits(record)) {
      rows_.push_back(record);
    } else {
      refuse_width(record);
    }
  }
  if (!skipped.empty()) {
    reading.warnings.push_back(fmt::format(
        "{} skipped as comments, headers, units, totals or footers; the first is line {}",
        counted(skipped.size(), "line"), skipped.front()));
  }
  if (rows_.size() > limits::rows) {
    fail(fmt::format("more rows than the limit of {}", limits::rows));
  }
}

// Decides whether commas are decimal commas or thousands separators. A cell such as 1,234 could be
// either, so the rest of the file decides; failing that, the training data or the delimiter does.
void DataTable::find_number_style(const ReadOptions& options, Reading& reading) {
  std::map<CommaUse, std::size_t> uses;
  points_group_.resize(width_);
  for (std::size_t row = 0; row < size(); ++row) {
    for (std::size_t column = 0; column < width_; ++column) {
      if (const CommaUse use = comma_use(cell(row, column)); use != CommaUse::none) {
        ++uses[use];
      }
    }
  }
  has_decimal_commas_ = uses[CommaUse::decimal] > uses[CommaUse::grouping];
  if (uses[CommaUse::unclear] > 0 && uses[CommaUse::decimal] + uses[CommaUse::grouping] == 0) {
    has_decimal_commas_ =
        records_.delimiter() == ';' || (options.like && (*options.like)->has_decimal_commas);
    reading.guesses.emplace_back(has_decimal_commas_
                                     ? "1,234 is read as 1.234 (a decimal comma)"
                                     : "1,234 is read as 1234 (a thousands separator)");
  }
  if (has_decimal_commas_ ||
      (options.like && (*options.like)->has_decimal_commas && records_.delimiter() == ';')) {
    find_grouping_points(reading);
  }
}

// In a file with decimal commas, a column's points are thousands separators unless one of its cells
// rules that out.
void DataTable::find_grouping_points(Reading& reading) {
  for (std::size_t column = 0; column < width_; ++column) {
    for (std::size_t row = 0; row < size(); ++row) {
      if (const std::string_view text = cell(row, column);
          text.find('.') != std::string_view::npos && !is_word(text)) {
        points_group_[column] =
            to_number(text, true, true) != to_number(text) || comma_use(text) == CommaUse::decimal;
        if (!points_group_[column]) {
          break;
        }
      }
    }
    if (points_group_[column]) {
      reading.guesses.push_back(
          fmt::format("in the column {}, 1.234 is read as 1234 (a thousands separator)",
                      quote(names_[column])));
    }
  }
}

void DataTable::refuse_width(std::size_t record) const {
  throw InputError(fmt::format("{}:{}: the row has {} between {}, but most have {}", path_.string(),
                               records_.line_of(record), counted(records_.width_of(record), "cell"),
                               name_of_delimiter(records_.delimiter()), width_));
}

}  // namespace hearsay::internal
