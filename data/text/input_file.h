#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "data/text/byte_source.h"

namespace hearsay::internal {

/// The length limit for one line.
inline constexpr std::size_t max_line_bytes = std::size_t{1} << 26;

/// How much text one thread parses at a time. With what it is parsed into, it fits in the cache.
inline constexpr std::size_t text_block_bytes = std::size_t{1} << 18;

/// The first bytes of a cluster key file. The data readers refuse such a file, because their error
/// messages quote the input and would leak the key.
inline constexpr std::string_view key_heading = "hearsay-cluster-key-1";

/// Whole lines of text.
struct TextBlock {
  std::string text;
  std::size_t first_line = 1;
};

/// A file that is read once from start to end, and decompressed as open_bytes() does. Every
/// failure is an InputError that names the file.
class InputFile {
 public:
  explicit InputFile(std::filesystem::path path);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// The next `count` bytes, or as many as are left, without consuming them.
  std::string_view peek(std::size_t count);

  /// Like peek(), but consumes the bytes. The view is valid until the next call.
  std::string_view read(std::size_t count);

  /// Call this before reading text. Afterwards, UTF-16 is converted to UTF-8 and every line ending
  /// to LF.
  void begin_text();

  /// Returns the next line without its line ending. The view is valid until the next call.
  std::optional<std::string_view> read_line();

  /// Returns whole lines of about `bytes` in total, or one longer line. Empty only at the end.
  std::string_view read_lines(std::size_t bytes);

  /// Like read_line(), but a line that is not valid UTF-8 is decoded as Windows-1252.
  std::optional<std::string_view> read_text_line();

  /// The next lines as read_text_line() would return them: as many as suit one task of a thread.
  std::optional<TextBlock> read_text_block();

  /// The size of the file as it is stored, or 0 if it is a pipe.
  [[nodiscard]] std::size_t stored_bytes() const;

  /// The first few whole lines, without consuming them.
  std::string_view peek_lines();

  /// The 1-based number of the line last read.
  [[nodiscard]] std::size_t line_number() const { return line_number_; }

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  [[nodiscard]] std::string_view unread() const { return std::string_view(buffer_).substr(start_); }
  bool fill();
  void append_text(std::string_view chunk);

  std::filesystem::path path_;
  std::unique_ptr<ByteSource> source_;
  std::string buffer_;
  std::size_t start_ = 0;
  std::size_t line_number_ = 0;
  bool is_text_ = false;
  bool follows_cr_ = false;
  std::string converted_line_;
};

/// Reads a whole text file as UTF-8. Throws InputError if it is longer than `max_bytes`.
std::string read_text(const std::filesystem::path& path, std::size_t max_bytes);

/// Quotes `text` for a message, shortening it and escaping control bytes.
std::string quote(std::string_view text);

/// Quotes the first few texts: for example, "'a', 'b' and 3 more".
std::string quote_some(std::span<const std::string> texts, std::size_t max_listed = 12);

/// Formats a count with its noun: for example, "1 row" or "2 rows".
std::string counted(std::size_t count, std::string_view noun);

/// Removes leading and trailing spaces, tabs and newlines.
std::string_view trim(std::string_view text);

/// Concatenated files have byte-order marks in the middle, so any line may start with one.
std::string_view without_byte_order_mark(std::string_view line);

/// Removes and returns the next blank-separated word. Returns an empty one at the end of the line.
std::string_view take_word(std::string_view& rest);

/// Removes and returns the first line.
std::string_view take_line(std::string_view& text);

}  // namespace hearsay::internal
