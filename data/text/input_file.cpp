#include "data/text/input_file.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include "data/text/unicode.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

/// The first bytes of the formats that are not read, and how to bring each one in.
constexpr auto binary_formats = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"PAR1",
     "this is a Parquet file; convert it to CSV, for example with "
     "pandas.read_parquet(FILE).to_csv(OUT, index=False)"},
    {"ARROW1",
     "this is an Arrow (Feather) file; convert it to CSV, for example with "
     "pandas.read_feather(FILE).to_csv(OUT, index=False)"},
    {"\xD0\xCF\x11\xE0", "this is a spreadsheet (xls); save the sheet as CSV"},
    {"\x93NUMPY", "this is a NumPy array; save it as CSV, for example with numpy.savetxt"},
    {"\x89HDF", "this is an HDF5 file; save the table as CSV"},
    {"SQLite format 3", "this is an SQLite database; export the table as CSV"},
    {"%PDF", "this is a PDF document, not data"},
    {"7z\xBC\xAF", "this is a 7z archive; unpack it"},
    {"Rar!\x1A", "this is a RAR archive; unpack it"},
    {"PK\x03\x04", "this is a zip inside another compressed file; unpack it"},
    {"\x1F\x8B", "this is gzip inside another compressed file; unpack it"},
});

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

}  // namespace

InputFile::InputFile(std::filesystem::path path)
    : path_(std::move(path)), source_(open_bytes(path_)) {}

std::string_view InputFile::peek(std::size_t count) {
  while (unread().size() < count && fill()) {
  }
  return unread().substr(0, count);
}

std::string_view InputFile::read(std::size_t count) {
  const std::string_view bytes = peek(count);
  start_ += bytes.size();
  return bytes;
}

// A stream's first row may be short, so this must not wait for more bytes than it needs.
void InputFile::begin_text() {
  const auto starts_with = [this](std::string_view pattern) {
    return peek(1) == pattern.substr(0, 1) && peek(pattern.size()) == pattern;
  };
  if (starts_with(key_heading)) {
    fail("this is a cluster key, which belongs in network.key_file");
  }
  for (const auto& [signature, refusal] : binary_formats) {
    if (starts_with(signature)) {
      fail(refusal);
    }
  }
  const auto utf16 = find_utf16(peek(2));
  const std::string start(unread());
  buffer_.clear();
  start_ = 0;
  is_text_ = true;
  if (utf16) {
    source_ = from_utf16(start, std::move(source_), *utf16);
  } else {
    append_text(start);
  }
  while (starts_with(byte_order_mark)) {
    read(byte_order_mark.size());
  }
}

std::optional<std::string_view> InputFile::read_line() {
  std::size_t searched = 0;
  std::size_t end = 0;
  while ((end = unread().find('\n', searched)) == std::string_view::npos) {
    searched = unread().size();
    if (searched > max_line_bytes) {
      throw InputError(fmt::format("{}:{}: the line is longer than the limit of {} MiB",
                                   path_.string(), line_number_ + 1, max_line_bytes >> 20U));
    }
    if (!fill()) {
      break;
    }
  }
  if (unread().empty()) {
    return std::nullopt;
  }
  ++line_number_;
  std::string_view line = unread().substr(0, end);
  start_ += line.size() + (end == std::string_view::npos ? 0 : 1);
  return line;
}

std::string_view InputFile::read_lines(std::size_t bytes) {
  const std::size_t last_end = peek(bytes).rfind('\n');
  if (last_end == std::string_view::npos) {
    return read_line().value_or("");
  }
  const std::string_view lines = read(last_end + 1);
  for (std::string_view rest = lines; !rest.empty(); take_line(rest)) {
    ++line_number_;
  }
  return lines;
}

std::optional<std::string_view> InputFile::read_text_line() {
  auto line = read_line();
  if (line && line->find('\0') != std::string_view::npos) {
    constexpr std::size_t tar_signature_at = 257;
    fail(line_number_ == 1 && line->find("ustar") == tar_signature_at
             ? "this is a tar archive; unpack it"
             : fmt::format("line {} has a zero byte, so this is not text", line_number_));
  }
  if (line) {
    line = without_byte_order_mark(*line);
  }
  if (line && !is_utf8(*line)) {
    line = converted_line_ = from_windows_1252(*line);
  }
  return line;
}

std::optional<TextBlock> InputFile::read_text_block() {
  TextBlock block{.first_line = line_number_ + 1};
  const std::string_view ahead = peek(text_block_bytes);
  const std::string_view lines = ahead.substr(0, ahead.rfind('\n') + 1);
  if (!lines.empty() && lines.find('\0') == std::string_view::npos &&
      lines.find(byte_order_mark) == std::string_view::npos && is_utf8(lines)) {
    block.text = read_lines(text_block_bytes);
    return block;
  }
  while (const auto line = block.text.size() < text_block_bytes ? read_text_line() : std::nullopt) {
    block.text.append(*line).append(1, '\n');
  }
  return block.text.empty() ? std::nullopt : std::optional(std::move(block));
}

std::size_t InputFile::stored_bytes() const {
  std::error_code not_a_file;
  const std::uintmax_t bytes = file_size(path_, not_a_file);
  return not_a_file ? 0 : bytes;
}

std::string_view InputFile::peek_lines() {
  constexpr std::ptrdiff_t min_lines = 4;
  std::size_t size = std::size_t{1} << 16U;
  while (peek(size).size() == size && size < max_line_bytes &&
         std::ranges::count(peek(size), '\n') < min_lines) {
    size *= 4;
  }
  const std::string_view start = peek(size);
  return start.size() < size ? start : start.substr(0, start.rfind('\n'));
}

void InputFile::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", path_.string(), cause));
}

bool InputFile::fill() {
  buffer_.erase(0, std::exchange(start_, 0));
  const std::string_view chunk = source_->next();
  if (is_text_) {
    append_text(chunk);
  } else {
    buffer_ += chunk;
  }
  return !chunk.empty();
}

void InputFile::append_text(std::string_view chunk) {
  while (!chunk.empty()) {
    chunk.remove_prefix(follows_cr_ && chunk.front() == '\n' ? 1 : 0);
    const std::string_view plain = chunk.substr(0, chunk.find('\r'));
    follows_cr_ = plain.size() < chunk.size();
    buffer_.append(plain).append(follows_cr_ ? 1 : 0, '\n');
    chunk.remove_prefix(plain.size() + (follows_cr_ ? 1 : 0));
  }
}

std::string read_text(const std::filesystem::path& path, std::size_t max_bytes) {
  InputFile file(path);
  file.begin_text();
  const std::string_view text = file.read(max_bytes + 1);
  if (text.size() > max_bytes) {
    file.fail(fmt::format("the file is larger than the limit of {} MiB", max_bytes >> 20U));
  }
  std::string unmarked;
  for (std::string_view rest = text; !rest.empty();) {
    unmarked.append(without_byte_order_mark(take_line(rest))).append(1, '\n');
  }
  unmarked.resize(unmarked.size() - (text.empty() || text.ends_with('\n') ? 0 : 1));
  if (!is_utf8(unmarked)) {
    return from_windows_1252(unmarked);
  }
  return unmarked;
}

std::string quote(std::string_view text) {
  std::size_t shown = std::min<std::size_t>(text.size(), 40);
  while (shown < text.size() && shown > 37 && !is_utf8(text.substr(0, shown))) {
    --shown;
  }
  const bool is_text = is_utf8(text.substr(0, shown));
  std::string quoted = "'";
  for (const char character : text.substr(0, shown)) {
    const auto byte = static_cast<unsigned char>(character);
    const bool is_plain = byte >= 0x20 && byte != 0x7F && (byte < 0x80 || is_text);
    quoted += is_plain ? std::string(1, character) : fmt::format("\\x{:02x}", byte);
  }
  return quoted + (text.size() > shown ? "...'" : "'");
}

std::string quote_some(std::span<const std::string> texts, std::size_t max_listed) {
  std::string list;
  for (const std::string& text : texts.first(std::min(texts.size(), max_listed))) {
    list += (list.empty() ? "" : ", ") + quote(text);
  }
  return texts.size() > max_listed ? fmt::format("{} and {} more", list, texts.size() - max_listed)
                                   : list;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string_view trim(std::string_view text) {
  const auto is_space = [](char character) {
    return character == ' ' || character == '\t' || character == '\n';
  };
  while (!text.empty() && is_space(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_space(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

std::string_view without_byte_order_mark(std::string_view line) {
  while (line.starts_with(byte_order_mark)) {
    line.remove_prefix(byte_order_mark.size());
  }
  return line;
}

std::string_view take_word(std::string_view& rest) {
  const auto is_blank = [](char character) { return character == ' ' || character == '\t'; };
  const auto* start = std::find_if_not(rest.begin(), rest.end(), is_blank);
  const auto* end = std::find_if(start, rest.end(), is_blank);
  rest = {end, rest.end()};
  return {start, end};
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

}  // namespace hearsay::internal
