#include "data/guess/format.h"

#include <algorithm>
#include <array>
#include <vector>

#include <fmt/format.h>

#include "data/cells/dates.h"
#include "data/cells/numbers.h"

namespace hearsay::internal {
namespace {

using Lines = std::vector<std::string_view>;

/// The lines that are not blank, and do not begin inside a quoted cell.
Lines lines_outside_quotes(std::string_view text) {
  Lines lines;
  for (bool is_in_quotes = false; !text.empty();) {
    const std::string_view line = without_byte_order_mark(take_line(text));
    if (!is_in_quotes && !trim(line).empty()) {
      lines.push_back(line);
    }
    const bool is_comment = !is_in_quotes && line.starts_with("# ");
    const std::string_view data = is_comment ? "" : line;
    is_in_quotes = is_in_quotes != (std::ranges::count(data, '"') % 2 == 1);
  }
  return lines;
}

/// Whether a word resembles index:value. The test is lenient, so that a damaged LIBSVM file gets a
/// LIBSVM error instead of being read as a table. A time such as 12:30:00 does not match.
bool looks_like_feature(std::string_view word) {
  const std::size_t colon = word.find(':');
  return word.starts_with("qid:") ||
         (colon > 0 && word.find_first_not_of("-0123456789") == colon &&
          colon != std::string_view::npos &&
          word.find_first_of(":,;|", colon + 1) == std::string_view::npos);
}

std::optional<bool> looks_like_libsvm(const Lines& lines) {
  int votes = 0;
  bool has_evidence = false;
  for (const std::string_view line : lines) {
    std::string_view rest = line.substr(0, line.find('#'));
    const std::string_view first = take_word(rest);
    const std::string_view second = take_word(rest);
    // A table may start with a date and a time, such as 1/31/2024 12:00.
    const bool may_be_label =
        (first.find_first_of(",;|\"") == std::string_view::npos && !parse_date(first)) ||
        first.find_first_not_of(",0123456789") == std::string_view::npos;
    // A TSV may have a time, such as 1:30, among its cells.
    const std::string_view third = take_word(rest);
    const bool is_tsv = line.find('\t') != std::string_view::npos &&
                        !looks_like_feature(third.empty() ? second : third);
    if (!is_tsv && (looks_like_feature(first) || (may_be_label && looks_like_feature(second)))) {
      votes += 4;
      has_evidence = true;
    } else if (!second.empty() ||
               first.find_first_not_of("+-.eE0123456789") != std::string_view::npos) {
      votes -= 1;
      has_evidence = true;
    }
  }
  return has_evidence ? std::optional(votes > 0) : std::nullopt;
}

bool looks_like_markup(const Lines& lines) {
  const auto opens = [&](std::string_view pattern) { return lines.front().starts_with(pattern); };
  const auto is_attribute = [](std::string_view line) {
    return line.starts_with("@attribute") || line.starts_with("@ATTRIBUTE");
  };
  return std::ranges::any_of(std::array{"{\"", "[{", "<?", "<!", "<html"}, opens) ||
         lines.front() == "{" || lines.front() == "[" || std::ranges::any_of(lines, is_attribute);
}

/// The number after the first colon of a word such as name:1.5.
std::optional<double> value_after_colon(std::string_view word) {
  const std::size_t colon = word.find(':');
  return colon == 0 || colon == std::string_view::npos ? std::nullopt
                                                       : plain_number(word.substr(colon + 1));
}

/// For "label [weight] [tag]|namespace name:value name ...". A table with bars has neither
/// name:value pairs, nor a blank on just one side of its bars.
bool is_vowpal_wabbit_line(std::string_view line) {
  const std::size_t bar = line.find('|');
  std::string_view head = line.substr(0, bar);
  if (bar == std::string_view::npos || head.find_first_of("\";\t") != std::string_view::npos) {
    return false;
  }
  const bool has_blank_before = head.ends_with(' ');
  const std::string_view label = take_word(head);
  if (!label.empty() && !label.starts_with('\'') &&
      !plain_number(label.substr(0, label.find_first_of(":,")))) {
    return false;
  }
  std::string_view rest = line.substr(bar + 1);
  const bool has_namespace = rest.find_first_of(" |") != 0;
  std::size_t words = 0;
  std::size_t pairs = 0;
  for (std::string_view word; !(word = take_word(rest)).empty(); ++words) {
    const bool is_time = word.find_first_not_of("0123456789:") == std::string_view::npos;
    pairs += value_after_colon(word) ? (is_time ? 1U : 2U) : 0U;
  }
  return pairs >= 2 || (has_blank_before && has_namespace && words > 1);
}

/// For "label field:index:value ...". One such word alone may be a time of day.
bool is_ffm_line(std::string_view line) {
  if (!plain_number(take_word(line))) {
    return false;
  }
  std::size_t words = 0;
  bool is_time = true;
  for (std::string_view word; !(word = take_word(line)).empty(); ++words) {
    const std::size_t colon = word.find(':');
    if (colon == std::string_view::npos || !plain_number(word.substr(0, colon)) ||
        !looks_like_feature(word.substr(colon + 1)) || !value_after_colon(word.substr(colon + 1))) {
      return false;
    }
    is_time = is_time && colon <= 2 && word.size() == colon + 6 && word[colon + 3] == ':';
  }
  return words > 0 && !is_time;
}

/// For "label:weight index:value ...", which resembles LIBSVM without labels. But its first numbers
/// are sometimes out of order with indices that otherwise ascend, or are not indices at all.
bool has_weighted_labels(const Lines& lines) {
  bool has_evidence = false;
  for (std::string_view line : lines) {
    std::vector<double> indices;
    for (std::string_view word; value_after_colon(word = take_word(line));) {
      indices.push_back(plain_number(word.substr(0, word.find(':'))).value_or(0));
      has_evidence =
          has_evidence || (indices.size() == 1 && word.find_first_of("+-.") < word.find(':'));
    }
    if (indices.empty() || !std::is_sorted(indices.begin() + 1, indices.end())) {
      return false;
    }
    has_evidence = has_evidence || (indices.size() > 2 && indices[0] >= indices[1] &&
                                    (indices[0] == indices[1] || lines.size() >= 10));
  }
  return has_evidence;
}

bool are_mostly(const Lines& lines, bool (*is_line)(std::string_view)) {
  return !lines.empty() && is_line(lines.front()) &&
         10 * std::ranges::count_if(lines, is_line) >= 9 * std::ssize(lines);
}

/// Names the format, if the lines are in one that is not read.
std::optional<std::string_view> foreign_format(const Lines& lines) {
  if (looks_like_markup(lines)) {
    return "JSON, XML or ARFF";
  }
  if (are_mostly(lines, is_ffm_line)) {
    return "LIBFFM's FFM format (label field:index:value)";
  }
  if (has_weighted_labels(lines)) {
    return "LIBSVM with a weight after each label (label:weight)";
  }
  return std::nullopt;
}

}  // namespace

std::optional<Format> guess_format(InputFile& input) {
  const Lines lines = lines_outside_quotes(input.peek_lines());
  if (are_mostly(lines, is_vowpal_wabbit_line)) {
    return Format::vw;
  }
  if (const auto foreign = lines.empty() ? std::nullopt : foreign_format(lines)) {
    input.fail(
        fmt::format("this looks like {}; the supported formats are CSV, LIBSVM, IDX and Vowpal "
                    "Wabbit's (if it is one of those, "
                    "set data.format)",
                    *foreign));
  }
  const std::optional<bool> is_libsvm = looks_like_libsvm(lines);
  return is_libsvm ? std::optional(*is_libsvm ? Format::libsvm : Format::csv) : std::nullopt;
}

}  // namespace hearsay::internal
