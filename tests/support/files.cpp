#include "tests/support/files.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include <zlib.h>

namespace hearsay::internal::test {

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "hearsay test XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw std::runtime_error("cannot make " + name);
  }
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(const std::filesystem::path& name, std::string_view text) {
  create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << text;
  return path_ / name;
}

std::filesystem::path Scratch::write_gzip(const std::filesystem::path& name,
                                          std::string_view text) {
  gzFile file = gzopen((path_ / name).c_str(), "wb");
  gzwrite(file, text.data(), static_cast<unsigned>(text.size()));
  gzclose(file);
  return path_ / name;
}

std::string read_file(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

}  // namespace hearsay::internal::test
