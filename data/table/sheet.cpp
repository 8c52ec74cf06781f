#include "data/table/sheet.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "data/limits.h"
#include "data/table/cells.h"
#include "data/text/unicode.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t most_title_lines = 100;

bool is_number_in_any_style(std::string_view cell) {
  return to_number(cell) || to_number(cell, true);
}

bool is_word(std::string_view cell) { return !is_missing(cell) && !is_number_in_any_style(cell); }

/// How the top cell of a column compares with those below it.
struct TopCell {
  TopCell(const Records& records, std::size_t top, std::size_t column)
      : text(records.cell(top, column)) {
    constexpr std::size_t most_sampled = 5000;
    const std::size_t stride = 1 + records.size() / most_sampled;
    std::set<std::string_view> words;
    std::size_t word_cells = 0;
    std::size_t numbers = 0;
    for (std::size_t record = top + 1; record < records.size();
         record += record < top + 100 ? 1 : stride) {
      const std::string_view cell = records.cell(record, column);
      if (is_word(cell)) {
        words.insert(cell);
        ++word_cells;
      } else if (!is_missing(cell)) {
        ++numbers;
      }
    }
    is_over_numbers = numbers > 0 && numbers >= word_cells;
    recurs = !is_over_numbers && words.contains(text);
    is_unlike_classes =
        !is_over_numbers && !recurs && word_cells >= 20 && word_cells > 5 * words.size();
  }

  std::string_view text;
  bool is_over_numbers = false;
  bool recurs = false;
  bool is_unlike_classes = false;  ///< A few words fill the column, and this is none of them.
};

std::string_view name_of_delimiter(char delimiter) {
  const std::map<char, std::string_view> names{
      {',', "commas"}, {';', "semicolons"}, {'\t', "tabs"}, {'|', "bars"}, {' ', "spaces"}};
  return names.at(delimiter);
}

}  // namespace

Sheet::Sheet(InputFile& input, const ReadOptions& options, Reading& reading)
    : path_(input.path()), records_(Records::read(input)) {
  if (records_.size() == 0) {
    fail("the file has no rows");
  }
  find_width();
  take_rows(read_top(options, reading), reading);
  find_number_style(options, reading);
  reading.format =
      fmt::format("CSV with {}{} and {} header", name_of_delimiter(records_.delimiter()),
                  has_decimal_commas_ ? ", decimal commas" : "", has_header_ ? "a" : "no");
}

std::optional<double> Sheet::number(std::size_t row, std::size_t column) const {
  return to_number(cell(row, column), has_decimal_commas_, points_group_[column]);
}

void Sheet::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", path_.string(), cause));
}

void Sheet::fail(std::size_t row, std::size_t column, std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: column {}: {}", path_.string(), line_of(row),
                               quote(names_[column]), cause));
}

// Some tools end every line with a delimiter.
void Sheet::find_width() {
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

bool Sheet::fits(std::size_t record) const {
  std::size_t width = records_.width_of(record);
  while (width > width_ && records_.cell(record, width - 1).empty()) {
    --width;
  }
  return width == width_;
}

// A spreadsheet pads a title with delimiters.
bool Sheet::is_title(std::size_t record) const {
  std::size_t filled = 0;
  for (std::size_t column = 0; column < records_.width_of(record); ++column) {
    filled += records_.cell(record, column).empty() ? 0U : 1U;
  }
  const bool is_padded =
      width_ > 1 && filled <= (width_ > 4 ? 2 : 1) && is_word(records_.cell(record, 0));
  return !fits(record) || is_padded;
}

bool Sheet::is_named_by(std::size_t record, const ReadOptions& options) const {
  std::set<std::string> known{fold_case(options.table.label)};
  if (options.like && (*options.like)->has_header) {
    for (const Column& column : (*options.like)->columns) {
      known.insert(fold_case(column.name));
    }
  }
  std::size_t matches = 0;
  for (std::size_t column = 0; column < width_; ++column) {
    const std::string_view text = records_.cell(record, column);
    matches += !text.empty() && known.contains(fold_case(text)) && (options.like || is_word(text))
                   ? 1U
                   : 0U;
  }
  return options.like ? matches > 0 && 2 * matches >= std::min(width_, known.size() - 1) &&
                            (*options.like)->has_header
                      : matches > 0;
}

bool Sheet::looks_like_header(std::size_t record, const ReadOptions& options) const {
  if (is_named_by(record, options)) {
    return true;
  }
  std::size_t words_over_numbers = 0;
  std::size_t numbers = 0;
  std::size_t positions = 0;
  std::size_t recurring = 0;
  std::size_t unlike_classes = 0;
  for (std::size_t column = 0; column < width_; ++column) {
    const TopCell top(records_, record, column);
    words_over_numbers += top.is_over_numbers && is_word(top.text) ? 1U : 0U;
    numbers += is_number_in_any_style(top.text) ? 1U : 0U;
    positions += top.text == std::to_string(column) ? 1U : 0U;
    recurring += top.recurs ? 1U : 0U;
    unlike_classes += top.is_unlike_classes ? 1U : 0U;
  }
  if (words_over_numbers > 0) {
    return true;
  }
  if (positions == width_) {
    return width_ > 3;  // As pandas names columns that have no names.
  }
  // With nothing to compare it with, a table to score is as the training data was.
  const bool is_expected = !options.like || (*options.like)->columns.empty();
  return is_expected && recurring == 0 && (numbers == 0 || unlike_classes > 0);
}

/// Returns the first record that is a row.
std::size_t Sheet::read_top(const ReadOptions& options, Reading& reading) {
  std::size_t top = 0;
  while (top + 1 < records_.size() && top < most_title_lines && is_title(top)) {
    ++top;
  }
  has_header_ = options.table.header.value_or(looks_like_header(top, options));
  // Without a header below them, those that fit were rows with gaps.
  while (!has_header_ && top > 0 && fits(top - 1)) {
    --top;
  }
  // R leaves the column of row names out of its header.
  const bool has_short_header = !has_header_ && options.table.header != false && top > 0 &&
                                width_ > 2 && records_.width_of(top - 1) + 1 == width_ &&
                                is_word(records_.cell(top - 1, width_ - 2));
  has_header_ = has_header_ || has_short_header;
  top -= has_short_header ? 1 : 0;
  for (std::size_t title = 0; title < top; ++title) {
    const std::size_t width = records_.width_of(title);
    const bool is_comment = records_.cell(title, 0).starts_with('#');
    if (!has_header_ && !is_comment &&
        (2 * width > width_ + 1 || !is_word(records_.cell(title, 0)))) {
      refuse_width(title);
    }
  }
  if (top > 0) {
    reading.guesses.push_back(
        fmt::format("what is above line {} is a title", records_.line_of(top)));
  }
  take_names(has_header_ ? std::optional(top) : std::nullopt, has_short_header ? 1 : 0);
  return top + (has_header_ ? 1 : 0);
}

void Sheet::take_names(std::optional<std::size_t> header, std::size_t unnamed_columns) {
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

void Sheet::take_rows(std::size_t first, Reading& reading) {
  const auto repeats_header = [&](std::size_t record) {
    std::size_t column = 0;
    while (has_header_ && column < width_ &&
           records_.cell(record, column) == records_.cell(first - 1, column)) {
      ++column;
    }
    return column == width_;
  };
  for (std::size_t record = first; record < records_.size(); ++record) {
    if (fits(record) && !repeats_header(record)) {
      rows_.push_back(record);
    } else if (!fits(record) && !records_.cell(record, 0).starts_with('#')) {
      refuse_width(record);
    }
  }
  if (const std::size_t skipped = records_.size() - first - rows_.size(); skipped > 0) {
    reading.guesses.push_back(
        fmt::format("{} of its lines are comments, or repeat the header", skipped));
  }
  if (rows_.size() > limits::rows) {
    fail(fmt::format("more rows than the limit of {}", limits::rows));
  }
}

// 1,234 may be either, so the rest of the file decides, then the training data, then the delimiter.
void Sheet::find_number_style(const ReadOptions& options, Reading& reading) {
  std::map<CommaUse, std::size_t> uses;
  points_group_.resize(width_);
  for (std::size_t row = 0; row < size(); ++row) {
    for (std::size_t column = 0; column < width_; ++column) {
      if (const CommaUse use = comma_use(cell(row, column)); use != CommaUse::none) {
        ++uses[use];
        points_group_[column] =
            points_group_[column] ||
            (use == CommaUse::decimal && cell(row, column).find('.') != std::string_view::npos);
      }
    }
  }
  has_decimal_commas_ = uses[CommaUse::decimal] > uses[CommaUse::grouping];
  if (uses[CommaUse::unclear] > 0 && uses[CommaUse::decimal] + uses[CommaUse::grouping] == 0) {
    has_decimal_commas_ =
        records_.delimiter() == ';' || (options.like && (*options.like)->has_decimal_commas);
    reading.guesses.emplace_back(has_decimal_commas_ ? "1,234 is a little over one"
                                                     : "1,234 is over a thousand");
  }
  if (!has_decimal_commas_) {
    points_group_.assign(width_, false);
  }
}

void Sheet::refuse_width(std::size_t record) const {
  throw InputError(fmt::format("{}:{}: the row has {} between {}, but most have {}", path_.string(),
                               records_.line_of(record), counted(records_.width_of(record), "cell"),
                               name_of_delimiter(records_.delimiter()), width_));
}

}  // namespace hearsay::internal
