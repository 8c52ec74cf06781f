#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "hearsay/error.h"

namespace hearsay::internal::test {

/// A directory that is removed with this object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

  /// These return the file's path.
  std::filesystem::path write(const std::filesystem::path& name, std::string_view text);
  std::filesystem::path write_gzip(const std::filesystem::path& name, std::string_view text);

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);

/// The message of the InputError that `action` throws.
template <class Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "nothing was refused";
}

}  // namespace hearsay::internal::test
