#include "runtime/job/toml_values.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include <fmt/format.h>

// toml++ asserts, or in a release build assumes, that a table's name begins validly. Without either
// it reports a file that breaks this rule as an error.
#pragma push_macro("NDEBUG")
#undef NDEBUG
#define TOML_ASSERT(expression) static_cast<void>(0)  // NOLINT(cppcoreguidelines-macro-usage)
#include <toml++/toml.h>
#pragma pop_macro("NDEBUG")

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/job/toml_nesting.h"

namespace hearsay::internal {
namespace {

void fill(Value& value, const toml::node& node);

/// Converts a member or an item of `outer`.
Value inner_value(const Value& outer, std::string key, const toml::node& node) {
  Value value{std::move(key), outer.where, outer.directory};
  if (const auto& file = node.source().path) {
    value.where = fmt::format("{}:{}", *file, node.source().begin.line);
  }
  fill(value, node);
  return value;
}

/// Empty unless the node is a list of finite numbers.
std::optional<std::vector<double>> numbers_in(const toml::node& node) {
  const toml::array* list = node.as_array();
  if (list == nullptr) {
    return std::nullopt;
  }
  std::vector<double> numbers;
  for (const toml::node& entry : *list) {
    if (!entry.is_number() || !std::isfinite(entry.value_or(HUGE_VAL))) {
      return std::nullopt;
    }
    numbers.push_back(entry.value_or(0.0));
  }
  return numbers;
}

void fill_list(Value& value, const toml::array& list) {
  value.is_list = true;
  value.written = list.empty() ? "an empty list" : "a list";
  for (const toml::node& node : list) {
    auto row = numbers_in(node);
    if (!row) {
      break;
    }
    value.rows.push_back(std::move(*row));
  }
  if (value.rows.size() == list.size()) {
    return;
  }
  value.written =
      fmt::format("a list whose row {} is not a list of finite numbers", value.rows.size());
  value.rows.clear();
  if (auto numbers = numbers_in(list)) {
    value.numbers = std::move(*numbers);
    return;
  }
  for (const toml::node& node : list) {
    value.items.push_back(inner_value(value, value.key, node));
  }
}

void fill(Value& value, const toml::node& node) {
  if (const auto* text = node.as_string()) {
    value.text = text->get();
    value.written = "the text " + quote(text->get());
  } else if (const auto* flag = node.as_boolean()) {
    value.scalar = flag->get();
    value.written = fmt::to_string(flag->get());
  } else if (const auto* whole = node.as_integer()) {
    value.scalar = whole->get();
    value.written = fmt::to_string(whole->get());
  } else if (const auto* real = node.as_floating_point()) {
    value.scalar = real->get();
    value.written = fmt::format("{:#}", real->get());
  } else if (const auto* list = node.as_array()) {
    fill_list(value, *list);
  } else if (const auto* table = node.as_table()) {
    value.written = "a table";
    for (const auto& [key, inner] : *table) {
      value.members.push_back(
          inner_value(value, fmt::format("{}.{}", value.key, key.str()), inner));
    }
  } else {
    value.written = "a date or time";
  }
}

}  // namespace

std::vector<Value> parse_values(std::string_view text, const std::filesystem::path& file) {
  if (const auto line = line_nested_too_deeply(text)) {
    throw InputError(fmt::format("{}:{}: keys or lists are nested past the limit of {} levels",
                                 file.string(), *line, max_toml_nesting));
  }
  toml::table document;
  try {
    document = toml::parse(text, file.string());
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}:{}:{}: not a valid job file: {}", file.string(),
                                 error.source().begin.line, error.source().begin.column,
                                 error.description()));
  }
  std::vector<Value> values;
  const Value whole{{}, file.string(), file.parent_path()};
  for (const auto& [name, node] : document) {
    Value value = inner_value(whole, std::string(name.str()), node);
    if (node.is_table() && value.key != "fault") {
      std::ranges::move(value.members, std::back_inserter(values));
    } else {
      values.push_back(std::move(value));
    }
  }
  return values;
}

Value parse_value(std::string key, std::string_view text, std::string where) {
  Value value{std::move(key), std::move(where), {}, {}, std::string(text)};
  // People write .5 on a command line; TOML wants 0.5.
  const std::string line = fmt::format("value = {}{}", text.starts_with('.') ? "0" : "", text);
  try {
    // A file name may have any number of dots, so deep nesting is not an error here.
    if (const toml::table table = line_nested_too_deeply(line) ? toml::table() : toml::parse(line);
        table.size() == 1) {
      fill(value, table.begin()->second);
    }
  } catch (const toml::parse_error&) {
    // It is not TOML, so it is used as an unquoted string.
  }
  value.written = quote(text);
  return value;
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char character : text) {
    if (static_cast<unsigned char>(character) < 0x20 || character == 0x7F) {
      quoted += fmt::format("\\u{:04x}", static_cast<int>(character));
    } else {
      quoted += character == '"' || character == '\\' ? std::string{'\\', character}
                                                      : std::string{character};
    }
  }
  return quoted + '"';
}

}  // namespace hearsay::internal
