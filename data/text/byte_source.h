#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

namespace hearsay::internal {

inline constexpr std::size_t source_chunk_bytes = std::size_t{1} << 18U;

/// A file's content in chunks. Every failure is an InputError that names the file.
class ByteSource {
 public:
  ByteSource() = default;
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  /// Returns the next chunk, which is empty only at the end. The view is valid until the next call.
  virtual std::string_view next() = 0;
};

/// Opens a file or a pipe, and decompresses it if its content is gzip, bzip2, xz, zstd or zip. "-"
/// means standard input.
std::unique_ptr<ByteSource> open_bytes(const std::filesystem::path& path);

}  // namespace hearsay::internal
