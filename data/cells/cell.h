#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "data/cells/dates.h"
#include "data/cells/numbers.h"

namespace hearsay::internal {

struct Missing {};
/// Text such as "-" or "None": a missing value among numbers, and a category among words.
struct Placeholder {};
/// Like a Placeholder, but worth a warning.
struct Infinity {};
struct Word {};

using Cell = std::variant<Missing, Placeholder, Infinity, Numeral, Date, Word>;

/// The rules for reading the text of a table's cells. Models, schemas and checkpoints store them,
/// and so go on reading data as they did when they were made.
struct CellRules {
  static constexpr std::uint8_t latest_version = 2;

  /// Version 1, of Hearsay 0.1, knows only numbers and words, and matches categories exactly.
  std::uint8_t version = 1;
  /// The spellings of a missing value, in place of the usual ones. An empty cell is always missing.
  std::optional<std::vector<std::string>> missing{};

  [[nodiscard]] bool is_missing(std::string_view text) const;

  /// Only version 1 needs the notation here. Later versions apply it to the Numeral.
  [[nodiscard]] Cell parse(std::string_view text, const Notation& notation) const;

  /// Parses a cell before its column's notation is known.
  [[nodiscard]] Cell parse(std::string_view text) const;

  [[nodiscard]] bool is_word(std::string_view text) const {
    return std::holds_alternative<Word>(parse(text));
  }
  [[nodiscard]] bool is_number(std::string_view text) const {
    return std::holds_alternative<Numeral>(parse(text));
  }

  /// Column names with one key are the same name.
  [[nodiscard]] std::string name_key(std::string_view name) const;

  bool operator==(const CellRules&) const = default;
  void serialize(auto& archive) { archive(version, missing); }
};

}  // namespace hearsay::internal
