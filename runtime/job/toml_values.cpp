#include "runtime/job/toml_values.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>
#include <toml++/toml.h>

#include "data/input_error.h"
#include "data/input_file.h"

namespace hearsay {
namespace {

void fill_rows(Value& value, const toml::array& list) {
  const auto is_finite = [](const toml::node& entry) {
    return entry.is_number() && std::isfinite(entry.value_or(HUGE_VAL));
  };
  value.written = list.empty() ? "an empty list" : "a list";
  for (const toml::node& node : list) {
    const toml::array* row = node.as_array();
    if (row == nullptr || !std::all_of(row->begin(), row->end(), is_finite)) {
      value.written =
          fmt::format("a list whose row {} is not a list of finite numbers", value.rows.size());
      value.rows.clear();
      return;
    }
    value.rows.emplace_back();
    for (const toml::node& entry : *row) {
      value.rows.back().push_back(entry.value_or(0.0));
    }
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
    fill_rows(value, *list);
  } else {
    value.written = node.is_table() ? "a table" : "a date or time";
  }
}

Value from_file(std::string key, const toml::node& node, const std::filesystem::path& file) {
  Value value;
  value.key = std::move(key);
  value.where = fmt::format("{}:{}", file.string(), node.source().begin.line);
  value.directory = file.parent_path();
  fill(value, node);
  return value;
}

}  // namespace

std::vector<Value> parse_values(std::string_view text, const std::filesystem::path& file) {
  toml::table document;
  try {
    document = toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}:{}:{}: not a valid job file: {}", file.string(),
                                 error.source().begin.line, error.source().begin.column,
                                 error.description()));
  }
  std::vector<Value> values;
  for (const auto& [name, node] : document) {
    if (const auto* table = node.as_table()) {
      for (const auto& [key, inner] : *table) {
        values.push_back(from_file(fmt::format("{}.{}", name.str(), key.str()), inner, file));
      }
    } else {
      values.push_back(from_file(std::string(name.str()), node, file));
    }
  }
  return values;
}

Value parse_value(std::string key, std::string_view text, std::string where) {
  Value value{std::move(key), std::move(where), {}, {}, std::string(text)};
  // People write .5 on a command line; TOML wants 0.5.
  const std::string line = fmt::format("value = {}{}", text.starts_with('.') ? "0" : "", text);
  try {
    if (const toml::table table = toml::parse(line); table.size() == 1) {
      fill(value, table.begin()->second);
    }
  } catch (const toml::parse_error&) {
    // A bare string.
  }
  value.written = quote(text);
  return value;
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (static_cast<unsigned char>(letter) < 0x20 || letter == 0x7F) {
      quoted += fmt::format("\\u{:04x}", static_cast<int>(letter));
    } else {
      quoted += letter == '"' || letter == '\\' ? std::string{'\\', letter} : std::string{letter};
    }
  }
  return quoted + '"';
}

}  // namespace hearsay
