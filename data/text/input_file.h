#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "data/text/byte_source.h"

namespace hearsay::internal {

/// A longer line is refused.
inline constexpr std::size_t max_line_bytes = std::size_t{1} << 26;

/// How a key file begins. No other reader may open one, since its errors quote what they find.
inline constexpr std::string_view key_heading = "hearsay-cluster-key-1";

/// A file read once from start to end, unzipped on the way if its content is gzip.
/// Every failure is an InputError that names the file.
class InputFile {
 public:
  explicit InputFile(std::filesystem::path path);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// The next `count` bytes, or as many as are left, without consuming them.
  std::string_view peek(std::size_t count);

  /// Consumes what peek() shows. The view lasts until the next call.
  std::string_view read(std::size_t count);

  /// Call before reading text. From then on UTF-16 comes as UTF-8, and every line ends in LF.
  void begin_text();

  /// The next line, without its end. The view lasts until the next call.
  std::optional<std::string_view> read_line();

  /// About `bytes` of whole lines, or one longer line. Empty only at the end.
  std::string_view read_lines(std::size_t bytes);

  /// As read_line(), but a line that is not UTF-8 is taken for Windows-1252.
  std::optional<std::string_view> read_text_line();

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

/// A whole text file, as UTF-8. One longer than `max_bytes` is refused.
std::string read_text(const std::filesystem::path& path, std::size_t max_bytes);

/// `text` in quotes for a message: shortened, with control bytes escaped.
std::string quote(std::string_view text);

/// Such as "1 row" or "2 rows".
std::string counted(std::size_t count, std::string_view noun);

/// Without the spaces, tabs and line ends around it.
std::string_view trim(std::string_view text);

/// Removes and returns the first line.
std::string_view take_line(std::string_view& text);

}  // namespace hearsay::internal
