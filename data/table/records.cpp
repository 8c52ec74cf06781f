#include "data/table/records.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <map>

#include "data/large_pages.h"
#include "data/pipeline.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

bool is_blank(char character) { return character == ' ' || character == '\t'; }

std::string_view blanks_beside(char delimiter) { return delimiter == '\t' ? " " : " \t"; }

/// Calls visit(position) for each `wanted` in the text. It compares eight bytes at a time, which
/// for short cells is faster than calling find() for each.
void for_each_position(std::string_view text, char wanted, auto visit) {
  static_assert(std::endian::native == std::endian::little);
  constexpr std::uint64_t ones = 0x0101010101010101;
  constexpr std::uint64_t low_bits = 0x7F * ones;
  std::size_t at = 0;
  for (; at + 8 <= text.size(); at += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, &text[at], 8);
    word ^= static_cast<unsigned char>(wanted) * ones;
    // Matching bytes are now zero. The mask below has the top bit set in exactly those bytes.
    for (word = ~(((word & low_bits) + low_bits) | word | low_bits); word != 0; word &= word - 1) {
      visit(at + static_cast<std::size_t>(std::countr_zero(word)) / 8);
    }
  }
  for (; at < text.size(); ++at) {
    if (text[at] == wanted) {
      visit(at);
    }
  }
}

}  // namespace

Records::Records(std::string_view text, Dialect dialect, std::size_t first_line)
    : dialect_(dialect) {
  add_lines(text, first_line);
}

void Records::add_lines(std::string_view text, std::size_t first_line) {
  for (std::size_t number = first_line; !text.empty(); ++number) {
    add_line(take_line(text), number);
  }
}

// Each block is split as if it began a record. If it turns out not to, it is split again.
void Records::add_blocks(const std::function<std::optional<TextBlock>()>& next_block,
                         std::size_t expected_bytes) {
  struct Piece {
    TextBlock block;
    Records records;
  };
  const auto take = [&, dialect = dialect_]() -> std::optional<Piece> {
    std::optional<TextBlock> block = next_block();
    return block ? std::optional(Piece{std::move(*block), Records(dialect)}) : std::nullopt;
  };
  const auto split = [](Piece& piece) {
    piece.records.text_.reserve(piece.block.text.size() + 1);
    piece.records.ends_.reserve(piece.block.text.size() / 4);
    piece.records.add_lines(piece.block.text, piece.block.first_line);
  };
  run_pipeline(take, split, [&](const Piece& piece) {
    const auto bytes = static_cast<double>(std::exchange(expected_bytes, 0));
    reserve_like(piece.records, 1.05 * bytes / static_cast<double>(piece.block.text.size()));
    // A cell of several lines is compared with the record before it, which the piece lacks.
    if (is_in_quotes_ || piece.records.first_spans_lines_) {
      add_lines(piece.block.text, piece.block.first_line);
    } else {
      append(piece.records);
    }
  });
}

void Records::reserve_like(const Records& sample, double factor) {
  const auto reserve = [factor](auto& all, const auto& part) {
    const double more = std::max(factor, 1.0) * static_cast<double>(part.size());
    reserve_in_large_pages(all, all.size() + static_cast<std::size_t>(more));
  };
  reserve(text_, sample.text_);
  reserve(ends_, sample.ends_);
  reserve(starts_, sample.starts_);
}

void Records::append(const Records& later) {
  starts_.pop_back();
  for (const Start& start : later.starts_) {
    starts_.push_back({text_.size() + start.text, ends_.size() + start.cell, start.line});
  }
  text_.insert(text_.end(), later.text_.begin(), later.text_.end());
  ends_.insert(ends_.end(), later.ends_.begin(), later.ends_.end());
  blank_lines_.insert(blank_lines_.end(), later.blank_lines_.begin(), later.blank_lines_.end());
  is_in_quotes_ = later.is_in_quotes_;
  has_only_row_lines_ = later.has_only_row_lines_;
  const auto first_of = [](std::size_t ours, std::size_t theirs) {
    return ours > 0 ? ours : theirs;
  };
  faults_ = {faults_.misplaced + later.faults_.misplaced,
             first_of(faults_.unclosed_line, later.faults_.unclosed_line),
             first_of(faults_.enclosed_rows_line, later.faults_.enclosed_rows_line)};
}

void Records::add_line(std::string_view line, std::size_t number) {
  if (is_in_quotes_) {
    add_cells(line, number);
  } else if (line.find_first_not_of(blanks_beside(delimiter())) == std::string_view::npos) {
    blank_lines_.push_back(number);
  } else {
    starts_.back().line = number;
    if (!add_plain_line(line)) {
      add_cells(line, number);
    }
  }
}

/// The fast path, for a line whose cells need no unquoting or trimming. Returns false for others.
bool Records::add_plain_line(std::string_view line) {
  const char separator = delimiter();
  if (separator == ' ' || line.find('"') != std::string_view::npos ||
      (dialect_.has_backslash_escapes && line.find('\\') != std::string_view::npos)) {
    return false;
  }
  const bool has_blanks = line.find(' ') != std::string_view::npos ||
                          (separator != '\t' && line.find('\t') != std::string_view::npos);
  bool needs_trimming = false;
  std::size_t start = 0;
  const auto end_cell_at = [&](std::size_t end) {
    needs_trimming = needs_trimming || (has_blanks && end > start &&
                                        (is_blank(line[start]) || is_blank(line[end - 1])));
    ends_.push_back(static_cast<std::uint32_t>(end));
    start = end + 1;
  };
  for_each_position(line, separator, end_cell_at);
  end_cell_at(line.size());
  if (needs_trimming) {
    ends_.resize(starts_.back().cell);
    return false;
  }
  append_text(line);
  text_.push_back(separator);
  end_record();
  return true;
}

void Records::add_cells(std::string_view line, std::size_t number) {
  const std::string_view blanks = blanks_beside(delimiter());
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
      text_.push_back('\n');
      first_spans_lines_ = first_spans_lines_ || size() == 0;
      return;
    }
    const std::string_view bare = take_bare(line);
    if (is_quoted ? !trim(bare).empty() : bare.find('"') != std::string_view::npos) {
      note_misplaced_quote(spans_lines);
    }
    is_last = line.empty() || (delimiter() == ' ' && trim(line).empty());
    line.remove_prefix(is_last ? 0 : 1);
  }
  if (number > starts_.back().line && has_only_row_lines_ && faults_.enclosed_rows_line == 0) {
    faults_.enclosed_rows_line = starts_.back().line;
  }
  end_record();
}

void Records::note_misplaced_quote(bool spans_lines) {
  ++faults_.misplaced;
  // Text after the closing quote of a multi-line cell means that a stray quote has swallowed rows.
  if (spans_lines && faults_.unclosed_line == 0) {
    faults_.unclosed_line = starts_.back().line;
  }
}

std::size_t Records::add_record(std::span<const std::string_view> cells, std::size_t line) {
  for (const std::string_view text : cells) {
    append_text(text);
    end_cell();
  }
  starts_.back().line = line;
  end_record();
  return size() - 1;
}

Records::QuoteFaults Records::quote_faults() const {
  QuoteFaults faults = faults_;
  if (is_in_quotes_ && faults.unclosed_line == 0) {
    faults.unclosed_line = starts_.back().line;
  }
  return faults;
}

/// Consumes quoted text up to the closing quote. Returns false if the line ends before it.
bool Records::take_quoted(std::string_view& rest) {
  while (is_in_quotes_) {
    const std::size_t position =
        dialect_.has_backslash_escapes ? rest.find_first_of("\"\\") : rest.find('"');
    append_text(rest.substr(0, position));
    if (position == std::string_view::npos) {
      return false;
    }
    const std::string_view pair = rest.substr(position, 2);
    const bool is_escape = pair == R"("")" || pair == R"(\")" || pair == R"(\\)";
    is_in_quotes_ = is_escape || pair.front() == '\\';
    text_.insert(text_.end(), is_in_quotes_ ? 1 : 0, is_escape ? pair.back() : '\\');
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
      append_text(bare);
      rest.remove_prefix(bare.size());
      return bare;
    }
    const char next = rest[backslash + 1];
    const bool is_escape = next == '"' || next == '\\' || next == delimiter();
    append_text(bare.substr(0, backslash + (is_escape ? 0 : 1)));
    text_.push_back(next);
    rest.remove_prefix(backslash + 2);
  }
}

void Records::end_cell() {
  const Start& record = starts_.back();
  const std::size_t first = record.text + (ends_.size() > record.cell ? ends_.back() + 1 : 0);
  const std::string_view whole(text_.data() + first, text_.size() - first);
  if (const std::string_view trimmed = trim(whole); trimmed.size() < whole.size()) {
    std::shift_left(text_.data() + first, text_.data() + text_.size(),
                    trimmed.data() - whole.data());
    text_.resize(first + trimmed.size());
  }
  if (text_.size() - record.text >= std::numeric_limits<std::uint32_t>::max()) {
    throw InputError("the row on line " + std::to_string(record.line) + " is longer than 4 GiB");
  }
  ends_.push_back(static_cast<std::uint32_t>(text_.size() - record.text));
  text_.push_back(delimiter());
}

void Records::end_record() { starts_.push_back({text_.size(), ends_.size()}); }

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
