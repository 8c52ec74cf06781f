#include "data/text/archive.h"

#include <algorithm>
#include <array>
#include <exception>
#include <optional>
#include <string>
#include <utility>

#include <archive.h>
#include <archive_entry.h>
#include <fmt/format.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

/// Excel and OpenDocument workbooks are zips that begin with one of these entries.
bool is_entry_of_workbook(std::string_view name) {
  return std::ranges::any_of(
      std::array{"[Content_Types].xml", "_rels/", "docProps/", "xl/", "mimetype"},
      [name](std::string_view start) { return name.starts_with(start); });
}

class ArchiveBytes final : public ByteSource {
 public:
  ArchiveBytes(std::filesystem::path path, std::unique_ptr<ByteSource> packed)
      : path_(std::move(path)), packed_(std::move(packed)) {
    if (!archive_) {
      throw std::bad_alloc();
    }
    for (const auto support :
         {archive_read_support_filter_bzip2, archive_read_support_filter_xz,
          archive_read_support_filter_zstd, archive_read_support_format_zip_streamable,
          archive_read_support_format_raw, archive_read_support_format_empty}) {
      check(support(archive_.get()));
    }
    check(archive_read_open(archive_.get(), this, nullptr, supply, nullptr));
    name_ = next_file();
  }

  std::string_view next() override {
    if (!name_) {
      return {};
    }
    const la_ssize_t count = archive_read_data(archive_.get(), chunk_.data(), chunk_.size());
    check(count);
    if (count > 0) {
      return {chunk_.data(), static_cast<std::size_t>(count)};
    }
    if (const auto other = next_file()) {
      fail(fmt::format("the zip holds more than one file, such as {} and {}; unpack it",
                       quote(*name_), quote(*other)));
    }
    name_.reset();
    return {};
  }

 private:
  // An exception must not pass through libarchive, so it is kept for check() to throw.
  static la_ssize_t supply(archive* /*archive*/, void* self, const void** bytes) {
    auto& reader = *static_cast<ArchiveBytes*>(self);
    try {
      const std::string_view chunk = reader.packed_->next();
      *bytes = chunk.data();
      return std::ssize(chunk);
    } catch (...) {
      reader.failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  /// Moves to the next entry that is a visible file, and returns its name.
  std::optional<std::string> next_file() {
    for (archive_entry* entry = nullptr;;) {
      const int status = archive_read_next_header(archive_.get(), &entry);
      if (status == ARCHIVE_EOF) {
        return std::nullopt;
      }
      // A warning here says that the locale cannot express the name, which does not matter.
      check(status == ARCHIVE_WARN ? ARCHIVE_OK : status);
      const char* written = archive_entry_pathname(entry);
      const std::filesystem::path name = written != nullptr ? written : "?";
      if (is_entry_of_workbook(name.native())) {
        fail("this is a spreadsheet (xlsx or ods); save the sheet as CSV");
      }
      const bool is_hidden =
          name.filename().native().starts_with('.') || name.filename() == "_SUCCESS";
      if (archive_entry_filetype(entry) != AE_IFDIR && !is_hidden) {
        return name;
      }
    }
  }

  void check(la_ssize_t status) const {
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    if (status < 0) {
      const char* cause = archive_error_string(archive_.get());
      fail(fmt::format("cannot decompress it, so it may be damaged or cut short ({})",
                       trim(cause != nullptr ? cause : "no cause given")));
    }
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", path_.string(), cause));
  }

  std::filesystem::path path_;
  std::unique_ptr<ByteSource> packed_;
  std::unique_ptr<archive, int (*)(archive*)> archive_{archive_read_new(), archive_read_free};
  std::exception_ptr failure_;
  std::optional<std::string> name_;  ///< Of the file being read. Empty after its end.
  std::string chunk_ = std::string(source_chunk_bytes, '\0');
};

}  // namespace

bool is_archive(std::string_view start) {
  // The last is the frame that pzstd writes first.
  constexpr std::array signatures{"PK\x03\x04", "PK\x05\x06", "\3757zXZ", "\x28\xB5\x2F\xFD",
                                  "P*M\x18"};
  const bool is_bzip2 = start.starts_with("BZh") && start.find_first_of("123456789") == 3;
  return is_bzip2 || std::ranges::any_of(signatures, [start](std::string_view signature) {
           return start.starts_with(signature);
         });
}

std::unique_ptr<ByteSource> from_archive(std::filesystem::path path,
                                         std::unique_ptr<ByteSource> packed) {
  return std::make_unique<ArchiveBytes>(std::move(path), std::move(packed));
}

}  // namespace hearsay::internal
