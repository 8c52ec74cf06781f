#include "data/readers/idx.h"

#include <algorithm>
#include <string>
#include <utility>

#include <fmt/format.h>

#include "data/limits.h"

namespace hearsay::internal {
namespace {

constexpr unsigned char unsigned_byte_type = 0x08;

struct Header {
  std::size_t dimensions = 0;
  std::size_t rows = 0;
  std::size_t width = 1;
};

std::size_t read_big_endian(InputFile& input, std::size_t bytes) {
  const std::string_view digits = input.read(bytes);
  if (digits.size() < bytes) {
    input.fail("the IDX header is cut short");
  }
  std::size_t number = 0;
  for (const char digit : digits) {
    number = number << 8U | static_cast<unsigned char>(digit);
  }
  return number;
}

Header read_header(InputFile& input) {
  if (!looks_like_idx(input)) {
    input.fail("not an IDX file");
  }
  if (const std::size_t type = read_big_endian(input, 3); type != unsigned_byte_type) {
    input.fail(fmt::format("IDX value type 0x{:02x}; only unsigned bytes (0x08) are read", type));
  }
  Header header;
  header.dimensions = read_big_endian(input, 1);
  header.rows = read_big_endian(input, 4);
  if (header.rows > limits::rows) {
    input.fail(fmt::format("{} rows are past the limit of {}", header.rows, limits::rows));
  }
  for (std::size_t dimension = 1; dimension < header.dimensions; ++dimension) {
    header.width *= read_big_endian(input, 4);
    if (header.width == 0 || header.width > limits::features) {
      input.fail(fmt::format("a row must have from 1 to {} values", limits::features));
    }
  }
  return header;
}

// The vector grows as bytes arrive, so a header that overstates the size costs no memory.
std::vector<std::uint8_t> read_values(InputFile& input, const Header& header) {
  constexpr std::size_t chunk_bytes = std::size_t{1} << 18U;
  const std::size_t total = header.rows * header.width;
  std::vector<std::uint8_t> values;
  while (values.size() < total) {
    const std::string_view chunk = input.read(std::min(chunk_bytes, total - values.size()));
    if (chunk.empty()) {
      input.fail(fmt::format("the header promises {} rows, but the file ends in row {}",
                             header.rows, values.size() / header.width + 1));
    }
    values.insert(values.end(), chunk.begin(), chunk.end());
  }
  if (!input.peek(1).empty()) {
    input.fail(fmt::format("the file goes on past the {} rows in its header", header.rows));
  }
  return values;
}

/// Returns the conventional path of the labels file, with or without ".gz". Returns an empty path
/// if the name of the images file does not follow the convention.
std::filesystem::path labels_path(const std::filesystem::path& images) {
  std::string name = images.filename().string();
  const std::size_t word = name.rfind("images");
  if (word == std::string::npos) {
    return {};
  }
  name.replace(word, 6, "labels");
  if (const std::size_t kind = name.find("idx3", word); kind != std::string::npos) {
    name.replace(kind, 4, "idx1");
  }
  const auto usual = images.parent_path() / name;
  const auto other =
      images.parent_path() / (name.ends_with(".gz") ? usual.stem().string() : name + ".gz");
  return !exists(usual) && exists(other) ? other : usual;
}

std::vector<double> read_labels(const std::filesystem::path& path, std::size_t images) {
  InputFile input(path);
  const Header header = read_header(input);
  if (header.dimensions != 1) {
    input.fail(fmt::format("a labels file has 1 dimension; this has {}", header.dimensions));
  }
  if (header.rows != images) {
    input.fail(fmt::format("{} labels for {} images", header.rows, images));
  }
  const auto labels = read_values(input, header);
  return {labels.begin(), labels.end()};
}

}  // namespace

bool looks_like_idx(InputFile& input) { return input.peek(2) == std::string_view("\0\0", 2); }

DataFile read_idx(InputFile& images, Labels labels) {
  const Header header = read_header(images);
  if (header.dimensions < 2) {
    images.fail("this IDX file holds labels; give the images file");
  }
  Dataset data{ByteRows{header.rows, header.width, 1.0F / 255, read_values(images, header)}, {}};
  if (const auto path = labels_path(images.path()); exists(path)) {
    data.labels = read_labels(path, header.rows);
  } else if (labels == Labels::required) {
    throw MissingLabels(fmt::format(
        "{}: cannot find its labels{}", images.path().string(),
        path.empty() ? ": the two files' names must be the same except for 'images' and 'labels'"
                     : " file, " + path.string()));
  }
  return {images.path(), std::move(data), std::nullopt, {"IDX"}};
}

}  // namespace hearsay::internal
