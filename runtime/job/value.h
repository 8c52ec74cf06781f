#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace hearsay::internal {

/// The numbers that a key accepts. The upper bound is included.
struct Range {
  double min = 0;
  double max = 0;
  bool min_included = true;
};

/// What the user gave for one key. Each accessor returns it as a type, or throws an InputError that
/// says where it was given, what was expected and what was found.
struct Value {
  std::string key;
  std::string where;                ///< "job.toml:12" or "--nodes".
  std::filesystem::path directory;  ///< The base for relative paths.
  std::string written;              ///< Describes the value in error messages.
  std::optional<std::string> text;
  std::variant<std::monostate, bool, std::int64_t, double> scalar;
  bool is_list = false;
  std::vector<std::vector<double>> rows;  ///< If it is a list of lists of numbers.
  std::vector<double> numbers;            ///< If it is a list of numbers.
  std::vector<Value> items;               ///< If it is a list of anything else.
  std::vector<Value> members;             ///< If it is a table.
  bool adds = false;                      ///< It adds to the key's list, instead of replacing it.

  [[nodiscard]] bool as_flag() const;
  [[nodiscard]] double as_number(Range range, std::string_view or_else = {}) const;
  [[nodiscard]] std::uint64_t as_count(Range range, std::string_view or_else = {}) const;
  [[nodiscard]] std::string as_text() const;
  [[nodiscard]] std::filesystem::path as_path() const;
  [[nodiscard]] std::vector<std::vector<double>> as_table(std::string_view or_else = {}) const;
  [[nodiscard]] std::vector<std::string> as_strings() const;
  /// A column's name, or its number as text. as_columns() also accepts a single column.
  [[nodiscard]] std::string as_column() const;
  [[nodiscard]] std::vector<std::string> as_columns() const;
  /// A list of strings or numbers, or a single one.
  [[nodiscard]] std::vector<std::string> as_spellings() const;
  /// Returns the value's index in `choices`.
  [[nodiscard]] std::size_t as_choice(std::span<const std::string_view> choices) const;

  [[noreturn]] void refuse(std::string_view expected) const;
};

/// Returns the candidate with the smallest edit distance from `word`, comparing both the whole
/// names and their parts after the last dot.
std::string_view nearest(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace hearsay::internal
