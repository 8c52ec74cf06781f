#include "data/text/byte_source.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <string>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include "data/text/archive.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

class PlainBytes final : public ByteSource {
 public:
  explicit PlainBytes(std::filesystem::path path)
      : path_(std::move(path)),
        file_(path_ == "-" ? fdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0), "rb")
                           : std::fopen(path_.c_str(), "rbe"),
              std::fclose) {
    if (!file_) {
      fail("cannot open: " + std::generic_category().message(errno));
    }
  }

  /// Discards the first `count` bytes of what peek() returned.
  void consume(std::size_t count) { unread_.remove_prefix(count); }

  std::string_view peek() {
    // fread() would hold back a stream's rows until a whole chunk had arrived, so use read().
    for (std::size_t filled = 0; unread_.empty();) {
      const ssize_t count = read(fileno(file_.get()), &chunk_[filled], chunk_.size() - filled);
      if (count < 0 && errno != EINTR) {
        fail("cannot read: " + std::generic_category().message(errno));
      }
      filled += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
      if (count == 0 || filled > 1 ||
          (filled == 1 && chunk_[0] == '\n')) {  // Detecting gzip takes two bytes.
        unread_ = {chunk_.data(), filled};
        break;
      }
    }
    return unread_;
  }

  std::string_view next() override {
    peek();
    return std::exchange(unread_, {});
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(path_.string() + ": " + cause);
  }

 private:
  std::filesystem::path path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::string chunk_ = std::string(source_chunk_bytes, '\0');
  std::string_view unread_;
};

// Uses inflate() directly, because gzread() silently drops anything after the compressed data.
class GzipBytes final : public ByteSource {
 public:
  explicit GzipBytes(std::unique_ptr<PlainBytes> file) : file_(std::move(file)) {
    constexpr int gzip_only = 16;
    if (inflateInit2(&stream_, MAX_WBITS + gzip_only) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  ~GzipBytes() override { inflateEnd(&stream_); }

  std::string_view next() override {
    stream_.next_out = reinterpret_cast<Bytef*>(chunk_.data());
    stream_.avail_out = source_chunk_bytes;
    while (stream_.avail_out > 0 && (in_member_ || begin_member())) {
      inflate_some();
    }
    return {chunk_.data(), source_chunk_bytes - stream_.avail_out};
  }

 private:
  /// A gzip file is one or more members, perhaps padded with zeros.
  bool begin_member() {
    while (file_->peek().starts_with('\0')) {
      file_->consume(1);
    }
    if (!file_->peek().empty() && !file_->peek().starts_with('\x1F')) {
      file_->fail("the gzip stream is followed by something else");
    }
    inflateReset(&stream_);
    in_member_ = !file_->peek().empty();
    return in_member_;
  }

  void inflate_some() {
    const std::string_view input = file_->peek();
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = static_cast<uInt>(input.size());
    const int status = inflate(&stream_, Z_NO_FLUSH);
    file_->consume(input.size() - stream_.avail_in);
    if (status != Z_OK && status != Z_STREAM_END) {
      file_->fail(input.empty() ? "the gzip stream is cut short" : "the gzip stream is damaged");
    }
    in_member_ = status == Z_OK;
  }

  std::unique_ptr<PlainBytes> file_;
  z_stream stream_{};
  bool in_member_ = false;
  std::string chunk_ = std::string(source_chunk_bytes, '\0');
};

}  // namespace

std::unique_ptr<ByteSource> open_bytes(const std::filesystem::path& path) {
  auto file = std::make_unique<PlainBytes>(path);
  if (file->peek().starts_with("\x1F\x8B")) {
    return std::make_unique<GzipBytes>(std::move(file));
  }
  if (is_archive(file->peek())) {
    return from_archive(path, std::move(file));
  }
  return file;
}

}  // namespace hearsay::internal
