#include "data/libsvm.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include "data/input_error.h"
#include "data/limits.h"

namespace hearsay {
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
  LibsvmParser(InputFile& input, Labels labels) : input_(input), labels_wanted_(labels) {}

  DataFile parse() && {
    input_.begin_text();
    while (const auto line = input_.read_line()) {
      line_ = *line;
      parse_line();
    }
    return {input_.path(), {std::move(rows_), std::move(labels_)}, first_line_with_index_zero_};
  }

 private:
  void parse_line() {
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

  /// Returns whether the row's first word is a label. Either every row has one or none has.
  bool parse_label(std::string_view word) {
    if (word.find(':') != std::string_view::npos) {
      if (labels_wanted_ == Labels::required || !labels_.empty()) {
        fail(word, "the row has no label");
      }
      return false;
    }
    if (word.find_first_of(",;") != std::string_view::npos) {
      fail(word, fmt::format("expected one label, found {}; CSV and multi-label rows are not read",
                             quote(word)));
    }
    if (labels_.size() != rows_.size()) {
      fail(word, "the row has a label, but the rows before it have none");
    }
    labels_.push_back(parse_number(word, "label") + 0.0);  // -0 and 0 are one class.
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
      fail(line_, fmt::format("feature index {} appears twice in the row", *twice));
    }
  }

  [[noreturn]] void fail(std::string_view where, std::string_view cause) const {
    throw InputError(fmt::format("{}:{}:{}: {}", input_.path().string(), input_.line_number(),
                                 where.data() - line_.data() + 1, cause));
  }

  InputFile& input_;
  Labels labels_wanted_;
  std::string_view line_;
  SparseRows rows_;
  std::vector<double> labels_;
  std::optional<std::size_t> first_line_with_index_zero_;
  std::vector<FeatureIndex> sorted_;
};

}  // namespace

DataFile read_libsvm(InputFile& input, Labels labels) {
  return LibsvmParser(input, labels).parse();
}

std::string to_libsvm(const Dataset& data) {
  std::string text;
  const auto add = [&](FeatureIndex feature, float value) {
    fmt::format_to(std::back_inserter(text), " {}:{}", feature + 1, value);
  };
  for (std::size_t index = 0; index < data.size(); ++index) {
    text += fmt::to_string(data.labels[index]);
    std::visit([&](const auto& rows) { rows.for_each(index, add); }, data.rows);
    text += '\n';
  }
  return text;
}

}  // namespace hearsay
