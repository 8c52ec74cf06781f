#include "runtime/job/value.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "data/limits.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

bool contains(Range range, double number) {
  return number <= range.max && (range.min_included ? number >= range.min : number > range.min);
}

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> costs(to.size() + 1);
  std::iota(costs.begin(), costs.end(), 0);
  for (const char character : from) {
    std::size_t diagonal = costs[0]++;
    for (std::size_t at = 1; at <= to.size(); ++at) {
      const std::size_t replace = diagonal + (character == to[at - 1] ? 0 : 1);
      diagonal = std::exchange(costs[at], std::min({replace, costs[at] + 1, costs[at - 1] + 1}));
    }
  }
  return costs.back();
}

std::string_view after_dot(std::string_view key) { return key.substr(key.rfind('.') + 1); }

}  // namespace

bool Value::as_flag() const {
  if (const bool* flag = std::get_if<bool>(&scalar)) {
    return *flag;
  }
  refuse("true or false");
}

double Value::as_number(Range range, std::string_view or_else) const {
  const auto* whole = std::get_if<std::int64_t>(&scalar);
  if (whole != nullptr && contains(range, static_cast<double>(*whole))) {
    return static_cast<double>(*whole);
  }
  if (const auto* real = std::get_if<double>(&scalar); real != nullptr && contains(range, *real)) {
    return *real;
  }
  refuse(fmt::format("a number {} {:g} {} {:g}{}", range.min_included ? "from" : "above", range.min,
                     range.min_included ? "to" : "and at most", range.max, or_else));
}

std::uint64_t Value::as_count(Range range, std::string_view or_else) const {
  const auto* whole = std::get_if<std::int64_t>(&scalar);
  if (whole == nullptr || !contains(range, static_cast<double>(*whole))) {
    refuse(fmt::format("a whole number from {:g} to {:g}{}", range.min, range.max, or_else));
  }
  return static_cast<std::uint64_t>(*whole);
}

std::string Value::as_text() const {
  if (!text || text->empty()) {
    refuse("a non-empty string");
  }
  return *text;
}

std::string Value::as_column() const {
  return text ? *text : std::to_string(as_count({1, limits::columns}, ", or a column's name"));
}

std::vector<std::string> Value::as_columns() const {
  if (!is_list) {
    return {as_column()};
  }
  if (!rows.empty()) {
    refuse("a list of columns");
  }
  std::vector<std::string> columns;
  std::ranges::transform(numbers, std::back_inserter(columns),
                         [](double number) { return fmt::to_string(number); });
  std::ranges::transform(items, std::back_inserter(columns), &Value::as_column);
  return columns;
}

std::vector<std::string> Value::as_spellings() const {
  if (!rows.empty() || !members.empty()) {
    refuse("a list of strings");
  }
  if (!is_list) {
    return {text.value_or(written)};
  }
  std::vector<std::string> spellings;
  std::ranges::transform(numbers, std::back_inserter(spellings),
                         [](double number) { return fmt::to_string(number); });
  for (const Value& item : items) {
    if (item.is_list) {
      item.refuse("a list of strings");
    }
    spellings.push_back(item.as_spellings().front());
  }
  return spellings;
}

std::filesystem::path Value::as_path() const {
  if (!text || text->empty()) {
    refuse("a file name");
  }
  return *text == "-" ? std::filesystem::path("-") : directory / *text;
}

std::vector<std::vector<double>> Value::as_table(std::string_view or_else) const {
  if (rows.empty()) {
    refuse(fmt::format("a matrix, written as a list of rows{}", or_else));
  }
  return rows;
}

std::vector<std::string> Value::as_strings() const {
  std::vector<std::string> texts;
  for (const Value& item : items) {
    if (!item.text) {
      item.refuse("a list of quoted strings");
    }
    texts.push_back(*item.text);
  }
  if (texts.empty()) {
    refuse("a list of quoted strings");
  }
  return texts;
}

std::size_t Value::as_choice(std::span<const std::string_view> choices) const {
  const auto found = std::ranges::find(choices, text.value_or(""));
  if (found == choices.end()) {
    refuse(fmt::format("{}{}", choices.size() > 1 ? "one of " : "", fmt::join(choices, ", ")));
  }
  return static_cast<std::size_t>(found - choices.begin());
}

void Value::refuse(std::string_view expected) const {
  throw InputError(fmt::format("{}: {} must be {}, not {}", where, key, expected, written));
}

std::string_view nearest(std::string_view word, std::span<const std::string_view> candidates) {
  const std::string_view start = word.substr(0, 64);
  return *std::ranges::min_element(candidates, {}, [&](std::string_view candidate) {
    return std::min(edit_distance(start, candidate),
                    2 * edit_distance(after_dot(start), after_dot(candidate)) + 1);
  });
}

}  // namespace hearsay::internal
