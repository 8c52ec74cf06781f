#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "data/byte_source.h"

namespace hearsay {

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

  /// Call before reading text: skips a UTF-8 byte-order mark and refuses UTF-16.
  void begin_text();

  /// The next line without its LF or CRLF. The view lasts until the next call.
  std::optional<std::string_view> read_line();

  /// The 1-based number of the line last read.
  [[nodiscard]] std::size_t line_number() const { return line_number_; }

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  [[nodiscard]] std::string_view unread() const { return std::string_view(buffer_).substr(start_); }
  bool fill();

  std::filesystem::path path_;
  std::unique_ptr<ByteSource> source_;
  std::string buffer_;
  std::size_t start_ = 0;
  std::size_t line_number_ = 0;
};

/// A whole text file. One longer than `max_bytes` is refused.
std::string read_text(const std::filesystem::path& path, std::size_t max_bytes);

/// `text` in quotes for a message: shortened, with control bytes escaped.
std::string quote(std::string_view text);

}  // namespace hearsay
