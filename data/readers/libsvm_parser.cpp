#include "data/readers/libsvm_parser.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include "data/cells/decimals.h"
#include "data/limits.h"
#include "data/text/input_file.h"

namespace hearsay::internal {
namespace {

bool fits_float(double number) { return std::abs(number) <= std::numeric_limits<float>::max(); }

}  // namespace

template <class Error>
void LibsvmParser::fail(std::string_view where, std::string_view cause) const {
  throw Error(fmt::format("{}:{}:{}: {}", path_.string(), line_number_,
                          where.data() - line_.data() + 1, cause));
}

void LibsvmParser::parse_lines(std::string_view lines, std::size_t first_line_number) {
  for (line_number_ = first_line_number; !lines.empty(); ++line_number_) {
    line_ = without_byte_order_mark(take_line(lines));
    parse_line();
  }
}

bool LibsvmParser::absorb(LibsvmParser next) {
  const bool both_have_rows = rows_.size() > 0 && next.rows_.size() > 0;
  if ((both_have_rows && labels_.empty() != next.labels_.empty()) ||
      rows_.size() + next.rows_.size() > limits::rows) {
    return false;
  }
  rows_.width = next.rows_.width = std::max(rows_.width, next.rows_.width);
  round_if_wide();
  next.round_if_wide();
  rows_.append(next.rows_, 0, next.rows_.size());
  labels_.insert(labels_.end(), next.labels_.begin(), next.labels_.end());
  spellings_.note_all(next.spellings_);
  if (!first_line_with_index_zero_) {
    first_line_with_index_zero_ = next.first_line_with_index_zero_;
  }
  return true;
}

void LibsvmParser::expect_growth(double factor) {
  rows_.reserve(static_cast<std::size_t>(factor * static_cast<double>(rows_.values.size())));
}

DataFile LibsvmParser::finish() && {
  Dataset data{std::move(rows_), std::move(labels_),
               SharedEncoding({.spellings = spellings_.non_default()})};
  return {std::move(path_), std::move(data), first_line_with_index_zero_, {"LIBSVM"}, true};
}

void LibsvmParser::parse_line() {
  std::string_view rest = line_.substr(0, line_.find('#'));
  const std::string_view first = take_word(rest);
  if (first.empty()) {
    return;
  }
  if (rows_.size() == limits::rows) {
    fail(first, fmt::format("more rows than the limit of {}", limits::rows));
  }
  if (!parse_label(first)) {
    parse_feature(first);
  }
  while (!rest.empty()) {
    take_plain_features(rest);
    if (const std::string_view word = take_word(rest); !word.empty()) {
      parse_feature(word);
    }
  }
  refuse_repeated_index();
  rows_.end_row();
  round_if_wide();
}

/// Returns whether the row's first word is a label. Either all rows have a label or none does.
bool LibsvmParser::parse_label(std::string_view word) {
  if (word.find(':') != std::string_view::npos) {
    if (labels_wanted_ == Labels::required && labels_.empty()) {
      fail<MissingLabels>(
          word, "the row has no label, or has one of the form label:weight, which is not read");
    }
    if (!labels_.empty()) {
      fail(word, "the row has no label");
    }
    return false;
  }
  if (word.find_first_of(",;") != std::string_view::npos) {
    fail(word,
         fmt::format("expected one label, found {}; multi-label rows are not read", quote(word)));
  }
  if (labels_.size() != rows_.size()) {
    fail(word, "the row has a label, but the rows before it have none");
  }
  labels_.push_back(parse_number(word, "label") + 0.0);  // -0 and 0 are one class.
  spellings_.note(labels_.back(), word);
  return true;
}

/// The fast path for ordinary " index:value" words, which make up nearly all of a file. It reads
/// them in one pass, and stops at anything else.
void LibsvmParser::take_plain_features(std::string_view& rest) {
  constexpr std::ptrdiff_t max_digits = 8;
  const char* const end = rest.end();
  for (const char* word = rest.begin(); word != end && *word == ' '; word = rest.begin()) {
    const char* colon = word + 1;
    FeatureIndex index = 0;
    while (colon != end && colon - word <= max_digits && *colon >= '0' && *colon <= '9') {
      index = 10 * index + static_cast<FeatureIndex>(*colon++ - '0');
    }
    if (index == 0 || index > limits::features || colon == end || *colon != ':') {
      return;
    }
    const auto ends_word = [end](const char* at) { return at == end || *at == ' '; };
    ShortDecimal number = read_short_decimal(colon + 1, end);
    if (number.end == nullptr || !ends_word(number.end)) {
      const auto result = fast_float::from_chars(colon + 1, end, number.value);
      number.end = result.ptr;
      if (result.ec != std::errc{} || !ends_word(number.end) || !fits_float(number.value)) {
        return;
      }
    }
    add_value(index, number.value);
    rest = {number.end, end};
  }
}

void LibsvmParser::parse_feature(std::string_view word) {
  if (word.starts_with("qid:")) {
    return;
  }
  std::uint64_t index = 0;
  const auto [colon, error] = std::from_chars(word.begin(), word.end(), index);
  if (error == std::errc::invalid_argument || colon == word.end() || *colon != ':') {
    fail(word, fmt::format("expected index:value, found {}", quote(word)));
  }
  if (error == std::errc::result_out_of_range || index > limits::features) {
    fail(word, fmt::format("feature index {} is past the limit of {}", quote({word.begin(), colon}),
                           limits::features));
  }
  if (index == 0 && !first_line_with_index_zero_) {
    first_line_with_index_zero_ = line_number_;
  }
  add_value(static_cast<FeatureIndex>(index), parse_number({colon + 1, word.end()}, "value"));
}

void LibsvmParser::add_value(FeatureIndex feature, double value) {
  if (rows_.width <= max_precise_width) {
    rows_.add_precisely(feature, value);
  } else {
    rows_.add(feature, static_cast<float>(value));
  }
}

void LibsvmParser::round_if_wide() {
  if (rows_.width > max_precise_width) {
    rows_.precise = std::vector<double>();
  }
}

double LibsvmParser::parse_number(std::string_view word, std::string_view role) const {
  const bool has_plus = word.starts_with('+') && !word.starts_with("+-");
  double number = 0;
  const auto result = fast_float::from_chars(word.begin() + (has_plus ? 1 : 0), word.end(), number);
  if (result.ec != std::errc{} || result.ptr != word.end()) {
    fail(word, fmt::format("the {} {} is not a number", role, quote(word)));
  }
  if (!fits_float(number)) {
    fail(word, fmt::format("the {} {} is not a finite 32-bit number", role, quote(word)));
  }
  return number;
}

void LibsvmParser::refuse_repeated_index() {
  const auto row = std::span(rows_.features).subspan(rows_.starts.back());
  if (std::adjacent_find(row.begin(), row.end(), std::greater_equal{}) == row.end()) {
    return;
  }
  sorted_.assign(row.begin(), row.end());
  std::sort(sorted_.begin(), sorted_.end());
  if (const auto twice = std::adjacent_find(sorted_.begin(), sorted_.end());
      twice != sorted_.end()) {
    fail(second_mention_of(*twice),
         fmt::format("feature index {} appears twice in the row", *twice));
  }
}

std::string_view LibsvmParser::second_mention_of(FeatureIndex feature) const {
  std::string_view rest = line_;
  std::string_view word;
  for (int mentions = 0; mentions < 2 && !rest.empty();) {
    word = take_word(rest);
    FeatureIndex index = 0;
    const char* end = std::from_chars(word.begin(), word.end(), index).ptr;
    mentions += end != word.begin() && end != word.end() && *end == ':' && index == feature ? 1 : 0;
  }
  return word;
}

}  // namespace hearsay::internal
