#include "runtime/job/id_mark.h"

#include <optional>
#include <string>

#include <fmt/format.h>

#include "data/text/parts.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_id_digits = 9;

struct IdMark {
  std::size_t position = 0;
  std::size_t length = 0;
  std::optional<std::size_t> digits;
};

std::optional<IdMark> find_id_mark(std::string_view path) {
  if (const std::size_t at = path.find("{id}"); at != std::string_view::npos) {
    return IdMark{at, 4, {}};
  }
  if (path.find("{id:0") == std::string_view::npos) {
    return std::nullopt;
  }
  for (std::size_t digits = 1; digits <= max_id_digits; ++digits) {
    for (const char* type : {"", "d"}) {
      const std::string mark = fmt::format("{{id:0{}{}}}", digits, type);
      if (const std::size_t at = path.find(mark); at != std::string_view::npos) {
        return IdMark{at, mark.size(), digits};
      }
    }
  }
  return std::nullopt;
}

std::string with_padded_id(std::string path, NodeId id, std::size_t digits) {
  while (const std::optional<IdMark> mark = find_id_mark(path)) {
    // A wildcard beside the id must not match more digits, or node 1 would read part 10 too.
    const auto guard_for = [&path](std::size_t at) {
      return at < path.size() && path[at] == '*' ? "[!0-9]" : "";
    };
    path.replace(
        mark->position, mark->length,
        fmt::format("{}{:0{}}{}", guard_for(mark->position - 1), id, mark->digits.value_or(digits),
                    guard_for(mark->position + mark->length)));
  }
  return path;
}

}  // namespace

bool has_id_mark(std::string_view path) { return find_id_mark(path).has_value(); }

std::filesystem::path with_id(const std::filesystem::path& path, NodeId id) {
  for (std::size_t digits = 1; has_id_mark(path.native()) && digits <= max_id_digits; ++digits) {
    if (std::filesystem::path padded = with_padded_id(path, id, digits); has_parts(padded)) {
      return padded;
    }
  }
  return with_padded_id(path, id, 1);
}

}  // namespace hearsay::internal
