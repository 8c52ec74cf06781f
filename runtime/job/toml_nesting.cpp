#include "runtime/job/toml_nesting.h"

#include <algorithm>

namespace hearsay::internal {
namespace {

/// The position after the string that starts at `at`.
std::size_t end_of_toml_string(std::string_view text, std::size_t at) {
  const char quote = text[at];
  const auto quotes_at = [&](std::size_t from) {
    const std::string_view next = text.substr(from, 5);
    return std::min(next.find_first_not_of(quote), next.size());
  };
  const std::size_t opening = quotes_at(at) >= 3 ? 3 : 1;
  for (at += opening; at < text.size(); at += text[at] == '\\' && quote == '"' ? 2U : 1U) {
    if (quotes_at(at) >= opening) {
      // The text of a multi-line string may itself end in one or two quotes.
      return at + (opening == 3 ? quotes_at(at) : 1);
    }
  }
  return text.size();
}

}  // namespace

std::optional<std::size_t> line_nested_too_deeply(std::string_view text) {
  std::size_t depth = 0;
  std::size_t parts = 1;
  for (std::size_t at = 0; at < text.size();) {
    const char character = text[at];
    if (character == '"' || character == '\'') {
      at = end_of_toml_string(text, at);
      continue;
    }
    if (character == '#') {
      at = text.find('\n', at);
      continue;
    }
    if (character == '.') {
      ++parts;
    } else if (character == '[' || character == '{') {
      ++depth;
    } else if (character == ']' || character == '}') {
      depth -= depth > 0 ? 1 : 0;
    } else if (character == '\n' || character == ',' || character == '=') {
      parts = 1;
    }
    if (std::max(depth, parts) > max_toml_nesting) {
      return 1 + std::ranges::count(text.substr(0, at), '\n');
    }
    ++at;
  }
  return std::nullopt;
}

}  // namespace hearsay::internal
