#pragma once

#include <filesystem>
#include <memory>
#include <new>
#include <string>

namespace hearsay::internal {

/// A std::bad_alloc whose message names the file that was being read.
class OutOfMemory : public std::bad_alloc {
 public:
  explicit OutOfMemory(const std::filesystem::path& path)
      : message_(std::make_shared<const std::string>(path.string() +
                                                     ": out of memory while reading it")) {}

  [[nodiscard]] const char* what() const noexcept override { return message_->c_str(); }

 private:
  std::shared_ptr<const std::string> message_;  ///< Shared, so that a copy cannot throw.
};

/// Returns read(). If memory runs out, throws OutOfMemory for `path`, or for an inner call's file.
auto while_reading(const std::filesystem::path& path, auto read) {
  try {
    return read();
  } catch (const OutOfMemory&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw OutOfMemory(path);
  }
}

}  // namespace hearsay::internal
