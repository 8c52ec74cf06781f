#include "data/guess/column_kind.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

// A column needs at least this many rows, or distinct values, for its contents to support a guess.
constexpr std::size_t enough_rows = 30;
constexpr std::size_t many_values = 20;

bool is_name_of_id(const std::string& name) {
  constexpr std::array<std::string_view, 9> whole{"",   "id",  "idx",      "index",     "key",
                                                  "no", "row", "rownames", "unnamed: 0"};
  const std::string folded = fold_case(name);
  const bool ends_in_id =
      folded.ends_with("id") && name.size() > 2 &&
      (name[name.size() - 2] == 'I' ||
       std::string_view("_-. ").find(name[name.size() - 3]) != std::string_view::npos);
  return std::ranges::count(whole, folded) > 0 || folded.starts_with("id_") || ends_in_id;
}

/// Whether the column is `values`, with so few `others` that they are probably mistakes.
bool is_mostly(const ColumnProfile& profile, const Tally& values, const Tally& others) {
  return values.count > others.count && (others.count <= 1 || 20 * others.count <= values.count ||
                                         profile.distinct(many_values).size() == many_values);
}

class KindGuesser {
 public:
  KindGuesser(const ColumnProfile& profile, bool is_kept, Reading& reading)
      : profile_(profile), is_kept_(is_kept), reading_(reading) {}

  Column::Kind guess() {
    if (profile_.missing.count == profile_.table->size()) {
      return Column::Kind::number;
    }
    if (is_mostly(profile_, profile_.dates, profile_.words + profile_.numbers)) {
      reading_.guess(
          fmt::format("{} holds dates, read as a number of days", quote(profile_.name())),
          "data.categories");
      return Column::Kind::date;
    }
    if (profile_.table->rules().version > 1 &&
        profile_.compact_dates.count == profile_.numbers.count &&
        is_mostly(profile_, profile_.dates + profile_.numbers, profile_.words)) {
      reading_.guess(fmt::format("{} holds dates as YYYYMMDD, read as a number of days",
                                 quote(profile_.name())),
                     "data.numbers");
      return Column::Kind::date;
    }
    const bool is_numeric = is_mostly_numbers(profile_);
    return is_numeric && !is_zero_padded_code(profile_) ? guess_for_numbers()
                                                        : guess_for_text(is_numeric);
  }

 private:
  void warn(std::string_view text) {
    reading_.warn(fmt::format("the column {} {}", quote(profile_.name()), text));
  }

  [[nodiscard]] bool is_named_like_id() const {
    return profile_.table->has_header() && is_name_of_id(profile_.name());
  }

  Column::Kind guess_for_numbers() {
    const std::size_t numbers = profile_.numbers.count;
    if (!is_kept_ && is_named_like_id() && profile_.is_whole && numbers > 2 &&
        10 * profile_.distinct(numbers).size() >= 9 * numbers) {
      warn("looks like an id, and is ignored; list it in data.numbers to use it");
      return Column::Kind::ignored;
    }
    if (profile_.counts_up && numbers >= enough_rows) {
      warn("increases by 1 on every row, like an id; if it is an id, list it in data.ignore");
    } else if (profile_.zero_padded && profile_.digit_strings == numbers) {
      warn(fmt::format(
          "is read as numbers, although {} has a leading zero; if they are codes, list it in "
          "data.categories",
          profile_.first(profile_.zero_padded)));
    }
    return Column::Kind::number;
  }

  Column::Kind guess_for_text(bool is_code) {
    const std::size_t filled = profile_.table->size() - profile_.missing.count;
    const auto values = profile_.distinct();
    const Tally text = profile_.words + profile_.placeholders + profile_.infinities;
    const auto is_measurement = [](const auto& entry) {
      return entry.first.find_first_of("0123456789") <= 1;
    };
    const bool may_have_units = profile_.words && values.size() > many_values &&
                                std::ranges::all_of(values, is_measurement);
    const bool has_evidence = filled >= enough_rows || (filled > 2 && is_named_like_id());
    if (!is_kept_ && has_evidence && 10 * values.size() >= 7 * filled) {
      warn(
          fmt::format("has {} different values in {} rows, like an id or free text, and is "
                      "ignored; {}",
                      values.size(), filled, remedy_for_ignored(is_code, may_have_units)));
      return Column::Kind::ignored;
    }
    if (is_code) {
      reading_.guess(fmt::format("{} holds codes, not numbers, because {} has a leading zero",
                                 quote(profile_.name()), profile_.first(profile_.zero_padded)),
                     "data.numbers");
    } else if ((profile_.numbers || profile_.dates) && !profile_.is_boolean()) {
      const std::string_view kind = profile_.numbers ? "numbers" : "dates";
      warn(fmt::format(
          "has both {0} and words, such as {1}, and is read as {2} categories; list it in data.{0} "
          "to treat the words as missing values",
          kind, profile_.first(text ? text : profile_.dates), values.size()));
    } else if (may_have_units) {
      warn(fmt::format(
          "is read as {} categories, though values such as {} may be numbers with units",
          values.size(), profile_.first(profile_.words)));
    }
    return Column::Kind::category;
  }

  [[nodiscard]] std::string remedy_for_ignored(bool is_code, bool may_have_units) const {
    if (is_code) {
      return "it has leading zeros, so list it in data.categories or data.numbers to use it";
    }
    if (may_have_units) {
      return fmt::format("if values such as {} are numbers with units, remove the units",
                         profile_.first(profile_.words));
    }
    return fmt::format("to learn from its words, use --words {}, or list it in data.categories",
                       quote(profile_.name()));
  }

  const ColumnProfile& profile_;
  bool is_kept_;
  Reading& reading_;
};

}  // namespace

Column::Kind guess_kind(const ColumnProfile& profile, bool is_kept, Reading& reading) {
  return KindGuesser(profile, is_kept, reading).guess();
}

bool is_mostly_numbers(const ColumnProfile& profile) {
  return is_mostly(profile, profile.numbers, profile.words + profile.dates);
}

bool is_zero_padded_code(const ColumnProfile& profile) {
  return profile.table->rules().version > 1 && profile.zero_padded &&
         profile.digit_strings == profile.numbers.count &&
         (profile.digits.length() == 0 || 20 * profile.zero_padded.count >= profile.numbers.count);
}

}  // namespace hearsay::internal
