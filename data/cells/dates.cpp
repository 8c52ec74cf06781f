#include "data/cells/dates.h"

#include <algorithm>
#include <chrono>
#include <string>
#include <utility>

#include "data/cells/numbers.h"
#include "data/text/input_file.h"
#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

constexpr auto month_names =
    std::to_array<std::string_view>({"january", "february", "march", "april", "may", "june", "july",
                                     "august", "september", "october", "november", "december"});
constexpr auto weekday_names = std::to_array<std::string_view>(
    {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"});

/// A year, month or day as it is written.
struct DateField {
  unsigned value = 1;
  std::size_t digits = 0;  ///< Zero for the name of a month, and for a day that is left out.
};

std::optional<double> days_since_1970(DateField year, DateField month, DateField day) {
  if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || day.digits > 2) {
    return std::nullopt;
  }
  // As in POSIX, a year of two digits is from 1969 to 2068.
  const unsigned century = year.value < 69 ? 2000 : 1900;
  const std::chrono::year_month_day date{
      std::chrono::year(static_cast<int>(year.value + (year.digits == 2 ? century : 0))),
      std::chrono::month(month.value), std::chrono::day(day.value)};
  if (!date.ok()) {
    return std::nullopt;
  }
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

Date date_of(DateField year, DateField month, DateField day = {}) {
  const auto days = days_since_1970(year, month, day);
  return {{days, days, days}, false, year.digits == 2};
}

Date date_of_eight_digits(unsigned number) {
  return date_of({number / 10000, 4}, {number / 100 % 100, 2}, {number % 100, 2});
}

std::optional<Date> if_valid(const Date& date) {
  return date.days == Date().days ? std::nullopt : std::optional(date);
}

/// Parses text in lower case. A step that fails returns a Date with no values.
class DateParser {
 public:
  explicit DateParser(std::string_view text) : rest_(text) {}

  std::optional<Date> parse() {
    if (take_name(weekday_names)) {
      skip(" ,.");
    }
    Date date = take_day();
    if (!rest_.empty() && !seconds_) {
      skip(" ,:t");
      take("at ");
      if (seconds_ = take_time(); !seconds_) {
        return std::nullopt;
      }
    }
    constexpr double seconds_in_day = 86400;
    for (std::optional<double>& days : date.days) {
      days = days ? std::optional(*days + seconds_.value_or(0) / seconds_in_day) : std::nullopt;
    }
    return rest_.empty() ? if_valid(date) : std::nullopt;
  }

 private:
  Date take_day() {
    if (const auto month = take_name(month_names)) {
      return take_after_leading_month(*month);
    }
    const DateField first = take_number();
    if (first.digits == 8 && rest_.starts_with('t')) {
      return date_of_eight_digits(first.value);
    }
    const std::string_view after_first = rest_;
    skip_ordinal();
    if (const auto month = first.digits > 0 ? take_name(month_names) : std::nullopt) {
      skip(" ,-/.");
      const DateField last = take_number();
      if (last.digits == 0) {
        return first.digits == 4 ? date_of(first, *month) : Date();
      }
      Date date = first.digits == 4 ? date_of(first, *month, last) : date_of(last, *month, first);
      if (first.digits == 2 && last.digits == 2) {
        date.days.back() = days_since_1970(first, *month, last);
      }
      return date;
    }
    rest_ = after_first;
    if (first.digits == 4 && take("年")) {
      const DateField month = take_number();
      const DateField day = take("月") ? take_number() : DateField{0};
      take("日");
      return month.digits > 0 ? date_of(first, month, day) : Date();
    }
    return first.digits > 0 ? take_after_number(first) : Date();
  }

  /// For "Jan 31, 2024", "Jan 2024" and "Jan 31 10:15:00 2024".
  Date take_after_leading_month(DateField month) {
    skip(" -/.");
    const DateField day = take_number();
    if (day.digits == 4) {
      return date_of(day, month);
    }
    skip_ordinal();
    if (rest_.find(':') == 2 && (seconds_ = take_time())) {
      skip(" ");
    }
    const DateField year = take_number();
    return day.digits > 0 ? date_of(year, month, day) : Date();
  }

  /// For dates of numbers alone.
  Date take_after_number(DateField first) {
    const std::string_view separator = rest_.substr(0, 1);
    const DateField second = take("-") || take("/") || take(".") ? take_number() : DateField();
    if (second.digits == 0) {
      return {};
    }
    if (!take(separator)) {
      const DateField year = first.digits == 4 ? first : second;
      const DateField month = first.digits == 4 ? second : first;
      const bool is_month = month.digits == 2 && year.value >= 1900 && year.value < 2100;
      return is_month && separator != "." ? date_of(year, month) : Date();
    }
    const DateField third = take_number();
    if (third.digits == 0) {
      return {};
    }
    if (first.digits == 4) {
      return date_of(first, second, third);
    }
    if (third.digits == 4 && first.value == second.value) {
      return date_of(third, second, first);
    }
    const bool is_padded = first.digits == 2 && second.digits == 2 && third.digits == 2;
    if (separator == "." && third.digits == 2 && !is_padded) {
      return {};  // A version, such as 1.2.10.
    }
    return {{days_since_1970(third, second, first), days_since_1970(third, first, second),
             is_padded ? days_since_1970(first, second, third) : std::nullopt},
            true,
            third.digits == 2};
  }

  /// Seconds since midnight UTC.
  std::optional<double> take_time() {
    DateField hour = take_number();
    DateField minute;
    DateField second{0};
    if (hour.digits == 6) {
      minute = {hour.value / 100 % 100, 2};
      second = {hour.value % 100, 2};
      hour = {hour.value / 10000, 2};
    } else if (take(":")) {
      minute = take_number();
      second = take(":") ? take_number() : second;
    }
    const double fraction = take(".") || take(",") ? take_fraction() : 0;
    skip(" ");
    if (const bool is_pm = take("pm"); is_pm || take("am")) {
      hour.value = hour.value % 12 + (is_pm ? 12 : 0);
    }
    if (hour.digits == 0 || hour.value > 24 || minute.digits != 2 || minute.value > 59 ||
        second.value > 60) {
      return std::nullopt;
    }
    return 3600.0 * hour.value + 60.0 * (minute.value - take_zone()) + second.value + fraction;
  }

  double take_fraction() {
    const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789"));
    rest_.remove_prefix(digits.size());
    return plain_number("0." + std::string(digits)).value_or(0);
  }

  /// Minutes ahead of UTC.
  double take_zone() {
    skip(" ");
    // Names such as CST and IST are left out, because each stands for several zones.
    constexpr auto hours_ahead = std::to_array<std::pair<std::string_view, double>>({{"est", -5},
                                                                                     {"edt", -4},
                                                                                     {"cdt", -5},
                                                                                     {"mst", -7},
                                                                                     {"mdt", -6},
                                                                                     {"pst", -8},
                                                                                     {"pdt", -7},
                                                                                     {"cet", 1},
                                                                                     {"cest", 2},
                                                                                     {"jst", 9}});
    for (const auto& [name, hours] : hours_ahead) {
      if (take(name)) {
        return 60 * hours;
      }
    }
    take_any({"z", "utc", "gmt"});
    const bool is_behind = take("-");
    if (!is_behind && !take("+")) {
      return 0;
    }
    const DateField offset = take_number();
    const unsigned minutes = offset.digits == 4
                                 ? offset.value / 100 * 60 + offset.value % 100
                                 : offset.value * 60 + (take(":") ? take_number().value : 0);
    take(" utc");
    return is_behind ? -1.0 * minutes : minutes;
  }

  DateField take_number() {
    constexpr std::size_t max_digits = 8;
    DateField field{0};
    for (; field.digits < max_digits && rest_.find_first_of("0123456789") == 0; ++field.digits) {
      field.value = 10 * field.value + static_cast<unsigned>(rest_.front() - '0');
      rest_.remove_prefix(1);
    }
    return field.digits > 0 ? field : DateField();
  }

  /// Takes one of the names, or its first three letters or more, and returns its number from 1.
  std::optional<DateField> take_name(std::span<const std::string_view> names) {
    const std::string_view word =
        rest_.substr(0, rest_.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
    const auto found = std::ranges::find_if(names, [word](std::string_view name) {
      return word.size() >= 3 && name.starts_with(word);
    });
    if (found == names.end()) {
      return std::nullopt;
    }
    rest_.remove_prefix(word.size());
    return DateField{static_cast<unsigned>(found - names.begin()) + 1};
  }

  /// Skips what may follow the number of a day, as in "1st, ".
  void skip_ordinal() {
    take_any({"st", "nd", "rd", "th"});
    skip(" ,-/.");
  }

  bool take(std::string_view text) {
    const bool is_next = rest_.starts_with(text);
    rest_.remove_prefix(is_next ? text.size() : 0);
    return is_next;
  }

  bool take_any(std::initializer_list<std::string_view> texts) {
    return std::ranges::any_of(texts, [this](std::string_view text) { return take(text); });
  }

  void skip(std::string_view characters) {
    rest_.remove_prefix(std::min(rest_.size(), rest_.find_first_not_of(characters)));
  }

  std::string_view rest_;
  std::optional<double> seconds_;
};

}  // namespace

std::optional<double> Date::days_in(DateOrder order) const {
  if (order == DateOrder::unseen) {
    return needs_order ? std::nullopt : days.front();
  }
  return days.at(static_cast<std::size_t>(order) - 1);
}

std::optional<Date> parse_date(std::string_view text) {
  constexpr std::size_t min_length = 6;
  constexpr std::size_t max_length = 64;
  if (text.size() < min_length || text.size() > max_length ||
      (is_ascii(text) && text.find_first_of("0123456789") == std::string_view::npos)) {
    return std::nullopt;
  }
  const std::string plain = fold_case(with_ascii_forms(text));
  return DateParser(trim(plain)).parse();
}

std::optional<Date> parse_compact_date(std::string_view text) {
  if (text.size() != 8 || text < "1800" || text > "2200" ||
      text.find_first_not_of("0123456789") != std::string_view::npos) {
    return std::nullopt;
  }
  return if_valid(date_of_eight_digits(static_cast<unsigned>(plain_number(text).value_or(0))));
}

}  // namespace hearsay::internal
