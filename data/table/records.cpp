#include "data/table/records.h"

#include <algorithm>
#include <map>

#include "data/text/input_file.h"

namespace hearsay::internal {

Records::Records(std::string_view text, Dialect dialect, std::size_t first_line)
    : dialect_(dialect) {
  text_.reserve(text.size());
  for (std::size_t number = first_line; !text.empty(); ++number) {
    add_line(take_line(text), number);
  }
}

void Records::add_line(std::string_view line, std::size_t number) {
  const std::string_view blanks = delimiter() == '\t' ? " " : " \t";
  if (!is_in_quotes_ && line.find_first_not_of(blanks) == std::string_view::npos) {
    blank_lines_.push_back(number);
    return;
  }
  first_line_ = is_in_quotes_ ? first_line_ : number;
  note_quoted_line(line);
  for (bool is_last = false; !is_last; end_cell()) {
    const bool spans_lines = is_in_quotes_;
    if (!is_in_quotes_) {
      line.remove_prefix(std::min(line.size(), line.find_first_not_of(blanks)));
      is_in_quotes_ = dialect_.has_quoting && line.starts_with('"');
      line.remove_prefix(is_in_quotes_ ? 1 : 0);
    }
    const bool is_quoted = is_in_quotes_;
    if (is_quoted && !take_quoted(line)) {
      text_ += '\n';
      return;
    }
    const std::string_view bare = take_bare(line);
    if (is_quoted ? !trim(bare).empty() : bare.find('"') != std::string_view::npos) {
      note_misplaced_quote(spans_lines);
    }
    is_last = line.empty() || (delimiter() == ' ' && trim(line).empty());
    line.remove_prefix(is_last ? 0 : 1);
  }
  if (number > first_line_ && has_only_row_lines_ && faults_.enclosed_rows_line == 0) {
    faults_.enclosed_rows_line = first_line_;
  }
  end_record();
}

void Records::note_misplaced_quote(bool spans_lines) {
  ++faults_.misplaced;
  // Text after the closing quote of a multi-line cell means that a stray quote has swallowed rows.
  if (spans_lines && faults_.unclosed_line == 0) {
    faults_.unclosed_line = first_line_;
  }
}

std::size_t Records::add_record(std::span<const std::string_view> cells, std::size_t line) {
  for (const std::string_view text : cells) {
    text_ += text;
    end_cell();
  }
  first_line_ = line;
  end_record();
  return size() - 1;
}

Records::QuoteFaults Records::quote_faults() const {
  QuoteFaults faults = faults_;
  if (is_in_quotes_ && faults.unclosed_line == 0) {
    faults.unclosed_line = first_line_;
  }
  return faults;
}

/// Consumes quoted text up to the closing quote. Returns false if the line ends before it.
bool Records::take_quoted(std::string_view& rest) {
  while (is_in_quotes_) {
    const std::size_t position =
        dialect_.has_backslash_escapes ? rest.find_first_of("\"\\") : rest.find('"');
    text_ += rest.substr(0, position);
    if (position == std::string_view::npos) {
      return false;
    }
    const std::string_view pair = rest.substr(position, 2);
    const bool is_escape = pair == R"("")" || pair == R"(\")" || pair == R"(\\)";
    is_in_quotes_ = is_escape || pair.front() == '\\';
    text_.append(is_in_quotes_ ? 1 : 0, is_escape ? pair.back() : '\\');
    rest.remove_prefix(position + (is_escape ? 2 : 1));
  }
  return true;
}

/// Consumes unquoted text up to the next delimiter. Returns the part after its last escape.
std::string_view Records::take_bare(std::string_view& rest) {
  for (;;) {
    const std::string_view bare =
        rest.substr(0, delimiter() == ' ' ? rest.find_first_of(" \t") : rest.find(delimiter()));
    const std::size_t backslash =
        dialect_.has_backslash_escapes ? bare.find('\\') : std::string_view::npos;
    if (backslash == std::string_view::npos || backslash + 1 == rest.size()) {
      text_ += bare;
      rest.remove_prefix(bare.size());
      return bare;
    }
    const char next = rest[backslash + 1];
    const bool is_escape = next == '"' || next == '\\' || next == delimiter();
    text_.append(bare.substr(0, backslash + (is_escape ? 0 : 1))).append(1, next);
    rest.remove_prefix(backslash + 2);
  }
}

void Records::end_cell() {
  const std::string_view whole = std::string_view(text_).substr(starts_.back());
  if (const std::string_view trimmed = trim(whole); trimmed.size() < whole.size()) {
    text_.replace(starts_.back(), whole.size(), std::string(trimmed));
  }
  starts_.push_back(text_.size());
}

void Records::end_record() {
  firsts_.push_back(starts_.size() - 1);
  lines_.push_back(first_line_);
}

void Records::note_quoted_line(std::string_view line) {
  has_only_row_lines_ =
      (is_in_quotes_ ? has_only_row_lines_ : line.find('"') != std::string_view::npos) &&
      size() > 0 && width_of(size() - 1) > 1 &&
      static_cast<std::size_t>(std::ranges::count(line, delimiter())) + 1 == width_of(size() - 1);
}

Records::UsualWidth Records::usual_width() const {
  // Later records get more weight, because title lines come first.
  const std::size_t sampled = std::min<std::size_t>(size(), 1000);
  std::map<std::size_t, double> weights;
  double total = 0;
  for (std::size_t record = 0; record < sampled; ++record) {
    weights[width_of(record)] += static_cast<double>(record + 1);
    total += static_cast<double>(record + 1);
  }
  UsualWidth usual;
  for (const auto& [width, weight] : weights) {
    usual = weight / total >= usual.share ? UsualWidth{width, weight / total} : usual;
  }
  return usual;
}

}  // namespace hearsay::internal
