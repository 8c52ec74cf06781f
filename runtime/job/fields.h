#pragma once

#include <algorithm>
#include <iterator>
#include <optional>
#include <string>
#include <type_traits>
#include <variant>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "actors/learner/registry.h"
#include "runtime/job/fault_keys.h"
#include "runtime/job/keys.h"
#include "runtime/job/names.h"
#include "runtime/job/toml_values.h"

// How each type of field in a JobConfig is read from a Value, and written back as TOML.
namespace hearsay::internal::fields {

template <class T>
concept Enumeration = std::is_enum_v<T>;

inline void read(const Value& value, bool& field) { field = value.as_flag(); }
inline void read(const Value& value, std::filesystem::path& field) { field = value.as_path(); }
inline void read(const Value& value, std::string& field) { field = value.as_text(); }
inline void read(const Value& value, Table& field) { field = value.as_table(); }
inline void read(const Value& value, std::vector<std::string>& field) {
  field = value.as_strings();
}
inline void read(const Value& value, FaultPlan& field) { field = read_faults(value); }

inline void read(const Value& value, double& field, Range range, std::string_view or_else = {}) {
  field = value.as_number(range, or_else);
}

inline void read(const Value& value, double& field, OrAuto<bool> rule) {
  *rule.is_auto = value.text == "auto";
  if (!*rule.is_auto) {
    read(value, field, rule.range, ", or \"auto\"");
  }
}

template <std::unsigned_integral Count>
void read(const Value& value, Count& field, Range range, std::string_view or_else = {}) {
  field = static_cast<Count>(value.as_count(range, or_else));
}

template <Enumeration Enum>
void read(const Value& value, Enum& field) {
  field = static_cast<Enum>(value.as_choice(names_of(field)));
}

inline void read(const Value& value, std::string& field, AlgorithmName /*rule*/) {
  const auto names = algorithm_names();
  field = names[value.as_choice(names)];
}

inline void read(const Value& value, std::size_t& field, BatchSize /*rule*/) {
  field = value.text == "full" ? full_batch : value.as_count({1, limits::rows}, ", or \"full\"");
}

inline void read(const Value& value, std::string& field, ColumnName /*rule*/) {
  field = value.as_column();
}

inline void read(const Value& value, std::vector<std::string>& field, ColumnName /*rule*/) {
  if (!value.adds) {
    field.clear();
  }
  std::ranges::move(value.as_columns(), std::back_inserter(field));
}

/// Takes one address, or a list.
inline void read(const Value& value, std::vector<std::string>& field, Addresses /*rule*/) {
  if (!value.adds) {
    field.clear();
  }
  std::ranges::move(value.is_list ? value.as_strings() : std::vector{value.as_text()},
                    std::back_inserter(field));
}

inline void read(const Value& value, std::vector<std::string>& field, Spellings /*rule*/) {
  field = value.as_spellings();
}

inline void read(const Value& value, std::vector<double>& field) {
  if ((field = value.numbers).empty()) {
    value.refuse("a list of numbers");
  }
}

inline void read(const Value& value, Weights& field) {
  if (const auto rule = from_name<WeightRule>(value.text.value_or(""))) {
    field = *rule;
  } else {
    field = value.as_table(fmt::format(", or one of {}", fmt::join(names_of(WeightRule{}), ", ")));
  }
}

/// Reads a number, or a keyword such as "theory" that asks for the number to be computed.
template <class Number, Enumeration Word>
void read(const Value& value, std::variant<Number, Word>& field, Range range) {
  if (const auto word = from_name<Word>(value.text.value_or(""))) {
    field = *word;
  } else {
    read(value, field.template emplace<Number>(), range,
         fmt::format(", or \"{}\"", fmt::join(names_of(Word{}), "\" or \"")));
  }
}

template <class T>
void read(const Value& value, std::optional<T>& field, auto... rule) {
  read(value, field.emplace(), rule...);
}

inline std::string write_table(const Table& table) {
  std::string rows;
  for (const std::vector<double>& row : table) {
    rows += fmt::format("  [{}],\n", fmt::join(row, ", "));
  }
  return rows.empty() ? "" : "[\n" + rows + "]";
}

inline std::string write_strings(std::vector<std::string> texts) {
  std::ranges::transform(texts, texts.begin(), toml_string);
  return texts.empty() ? "" : fmt::format("[{}]", fmt::join(texts, ", "));
}

inline std::string write(const double& field, OrAuto<const bool> rule) {
  return *rule.is_auto ? toml_string("auto") : fmt::to_string(field);
}

/// The field as a TOML value; empty if it is not set.
template <class T, class... Rule>
std::string write(const T& field, Rule... rule) {
  if constexpr (requires { field.has_value(); }) {
    return field ? write(*field, rule...) : "";
  } else if constexpr (requires { field.index(); }) {
    return std::visit([](const auto& chosen) { return write(chosen); }, field);
  } else if constexpr (Enumeration<T>) {
    return toml_string(name_of(field));
  } else if constexpr (std::same_as<T, Table>) {
    return write_table(field);
  } else if constexpr (std::same_as<T, std::vector<std::string>>) {
    return field.empty() && (std::same_as<Rule, Spellings> || ...) ? "[]" : write_strings(field);
  } else if constexpr (std::same_as<T, std::vector<double>>) {
    return field.empty() ? "" : fmt::format("[{}]", fmt::join(field, ", "));
  } else if constexpr (std::same_as<T, FaultPlan>) {
    return write_faults(field);
  } else if constexpr (std::is_convertible_v<T, std::string>) {
    return field.empty() ? "" : toml_string(std::string(field));
  } else if constexpr ((std::same_as<Rule, BatchSize> || ...)) {
    return field == full_batch ? toml_string("full") : fmt::to_string(field);
  } else {
    return fmt::to_string(field);
  }
}

}  // namespace hearsay::internal::fields
