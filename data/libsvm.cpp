#include "data/libsvm.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include "data/limits.h"
#include "data/spellings.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

bool is_blank(char letter) { return letter == ' ' || letter == '\t'; }

/// Removes and returns the next word; an empty one at the end of the line.
std::string_view take_word(std::string_view& rest) {
  const auto* start = std::find_if_not(rest.begin(), rest.end(), is_blank);
  const auto* end = std::find_if(start, rest.end(), is_blank);
  rest = {end, rest.end()};
  return {start, end};
}

class LibsvmParser {
 public:
  LibsvmParser(const InputFile& input, Labels labels) : input_(input), labels_wanted_(labels) {}

  DataFile finish() && {
    Dataset data{std::move(rows_), std::move(labels_),
                 SharedEncoding({.spellings = spellings_.unusual()})};
    return {input_.path(), std::move(data), first_line_with_index_zero_, {"LIBSVM"}};
  }

  void parse_line(std::string_view line) {
    line_ = line;
    std::string_view rest = line_.substr(0, line_.find('#'));
    std::string_view word = take_word(rest);
    if (word.empty()) {
      return;
    }
    if (rows_.size() == limits::rows) {
      fail(word, fmt::format("more rows than the limit of {}", limits::rows));
    }
    if (parse_label(word)) {
      word = take_word(rest);
    }
    for (; !word.empty(); word = take_word(rest)) {
      parse_feature(word);
    }
    refuse_repeated_index();
    rows_.end_row();
  }

 private:
  /// Returns whether the row's first word is a label. Either every row has one or none has.
  bool parse_label(std::string_view word) {
    if (word.find(':') != std::string_view::npos) {
      if (labels_wanted_ == Labels::required && labels_.empty()) {
        fail<MissingLabels>(word, "the row has no label");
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

  void parse_feature(std::string_view word) {
    if (word.starts_with("qid:")) {
      return;
    }
    std::uint64_t index = 0;
    const auto [colon, error] = std::from_chars(word.begin(), word.end(), index);
    if (error == std::errc::invalid_argument || colon == word.end() || *colon != ':') {
      fail(word, fmt::format("expected index:value, found {}", quote(word)));
    }
    if (error == std::errc::result_out_of_range || index > limits::features) {
      fail(word, fmt::format("feature index {} is past the limit of {}",
                             quote({word.begin(), colon}), limits::features));
    }
    if (index == 0 && !first_line_with_index_zero_) {
      first_line_with_index_zero_ = input_.line_number();
    }
    rows_.add(static_cast<FeatureIndex>(index),
              static_cast<float>(parse_number({colon + 1, word.end()}, "value")));
  }

  [[nodiscard]] double parse_number(std::string_view word, std::string_view role) const {
    const bool has_plus = word.starts_with('+') && !word.starts_with("+-");
    double number = 0;
    const auto result =
        fast_float::from_chars(word.begin() + (has_plus ? 1 : 0), word.end(), number);
    if (result.ec != std::errc{} || result.ptr != word.end()) {
      fail(word, fmt::format("the {} {} is not a number", role, quote(word)));
    }
    if (!(std::abs(number) <= std::numeric_limits<float>::max())) {
      fail(word, fmt::format("the {} {} is not a finite 32-bit number", role, quote(word)));
    }
    return number;
  }

  void refuse_repeated_index() {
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

  [[nodiscard]] std::string_view second_mention_of(FeatureIndex feature) const {
    std::string_view rest = line_;
    std::string_view word;
    for (int mentions = 0; mentions < 2 && !rest.empty();) {
      word = take_word(rest);
      FeatureIndex index = 0;
      const char* end = std::from_chars(word.begin(), word.end(), index).ptr;
      mentions +=
          end != word.begin() && end != word.end() && *end == ':' && index == feature ? 1 : 0;
    }
    return word;
  }

  template <class Error = InputError>
  [[noreturn]] void fail(std::string_view where, std::string_view cause) const {
    throw Error(fmt::format("{}:{}:{}: {}", input_.path().string(), input_.line_number(),
                            where.data() - line_.data() + 1, cause));
  }

  const InputFile& input_;
  Labels labels_wanted_;
  std::string_view line_;
  SparseRows rows_;
  std::vector<double> labels_;
  Spellings spellings_;
  std::optional<std::size_t> first_line_with_index_zero_;
  std::vector<FeatureIndex> sorted_;
};

/// Loosely, so that a damaged one is refused as LIBSVM and not read as a table. 12:30:00 is not.
bool looks_like_feature(std::string_view word) {
  const std::size_t colon = word.find(':');
  return word.starts_with("qid:") ||
         (colon > 0 && word.find_first_not_of("-0123456789") == colon &&
          colon != std::string_view::npos &&
          word.find_first_of(":,;|", colon + 1) == std::string_view::npos);
}

}  // namespace

std::optional<bool> looks_like_libsvm(std::string_view start) {
  int votes = 0;
  bool is_telling = false;
  while (!start.empty()) {
    const std::string_view line = take_line(start);
    std::string_view rest = line.substr(0, line.find('#'));
    const std::string_view first = take_word(rest);
    const std::string_view second = take_word(rest);
    const bool may_be_label = first.find_first_of(",;|") == std::string_view::npos ||
                              first.find_first_not_of(",0123456789") == std::string_view::npos;
    // A TSV may have a time, such as 1:30, among its cells.
    const std::string_view third = take_word(rest);
    const bool is_tsv = line.find('\t') != std::string_view::npos &&
                        !looks_like_feature(third.empty() ? second : third);
    if (!is_tsv && (looks_like_feature(first) || (may_be_label && looks_like_feature(second)))) {
      votes += 4;
      is_telling = true;
    } else if (!second.empty() ||
               first.find_first_not_of("+-.eE0123456789") != std::string_view::npos) {
      votes -= 1;
      is_telling = true;
    }
  }
  return is_telling ? std::optional(votes > 0) : std::nullopt;
}

DataFile parse_libsvm_line(const InputFile& input, std::string_view line) {
  LibsvmParser parser(input, Labels::optional);
  parser.parse_line(line);
  return std::move(parser).finish();
}

DataFile read_libsvm(InputFile& input, Labels labels) {
  LibsvmParser parser(input, labels);
  while (const auto line = input.read_line()) {
    parser.parse_line(*line);
  }
  return std::move(parser).finish();
}

std::string to_libsvm(const Dataset& data) {
  std::string text;
  std::vector<std::pair<FeatureIndex, float>> row;
  for (std::size_t index = 0; index < data.size(); ++index) {
    row.clear();
    const auto add = [&](FeatureIndex feature, float value) {
      row.emplace_back(feature + 1, value);
    };
    std::visit([&](const auto& rows) { rows.for_each(index, add); }, data.rows);
    std::ranges::sort(row);
    text += fmt::to_string(data.labels.empty() ? 0 : data.labels[index]);
    for (const auto& [feature, value] : row) {
      fmt::format_to(std::back_inserter(text), " {}:{}", feature, value);
    }
    text += '\n';
  }
  return text;
}

}  // namespace hearsay::internal
