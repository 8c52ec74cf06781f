#pragma once

#include <concepts>
#include <string_view>

namespace hearsay {

/// One named value of a record: a number, or text such as a category. It does not own its strings.
struct Field {
  Field(std::string_view field_name, double value) : name(field_name), number(value) {}

  template <class Text>
  requires std::convertible_to<const Text&, std::string_view> Field(std::string_view field_name,
                                                                    const Text& value)
      : name(field_name), text(value), is_text(true) {}

  std::string_view name;
  double number = 0;  ///< In a table's column, NaN is a missing value, and so is empty text.
  std::string_view text;
  bool is_text = false;
};

}  // namespace hearsay
