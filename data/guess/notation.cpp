#include "data/guess/notation.h"

#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include "data/guess/column_kind.h"
#include "data/text/input_file.h"

namespace hearsay::internal {
namespace {

/// Whether commas are decimal marks, going by the cells that have one mark. `sign` is the use of
/// that mark which says that they are.
std::optional<bool> vote(const MarkCounts& counts, Mark sign) {
  const std::size_t clear = counts[Mark::decimal] + counts[Mark::thousands];
  return clear == 0 ? std::nullopt : std::optional(2 * counts[sign] > clear);
}

std::optional<bool> either(std::optional<bool> first, std::optional<bool> second) {
  return first ? first : second;
}

bool has_marks(const Column& column) {
  return column.notation.commas != Mark::unseen || column.notation.points != Mark::unseen;
}

std::string describe_meaning(std::string_view column, char mark, Mark meaning) {
  return fmt::format(
      "in the column {}, 1{}234 is read as {}", quote(column), mark,
      meaning == Mark::decimal ? "1.234 (a decimal mark)" : "1234 (a thousands separator)");
}

std::string_view describe_order(DateOrder order) {
  constexpr auto texts = std::to_array<std::string_view>(
      {"", "day, month, year", "month, day, year", "year, month, day"});
  return texts.at(static_cast<std::size_t>(order));
}

const ColumnProfile::UnderOrder& under(const ColumnProfile& profile, DateOrder order) {
  return profile.orders.at(static_cast<std::size_t>(order) - 1);
}

/// The orders under which all the column's dates are valid. 31/01/24 is valid with the year first
/// too, which is rare, and is left out if it would spread the dates over many more years.
std::vector<DateOrder> possible_orders(const ColumnProfile& profile) {
  std::vector<DateOrder> orders;
  for (const DateOrder order : date_orders) {
    const bool is_spread =
        order == DateOrder::ymd && !orders.empty() &&
        under(profile, order).days.length() > 2 * under(profile, orders.front()).days.length();
    if (!under(profile, order).invalid && !is_spread) {
      orders.push_back(order);
    }
  }
  return orders;
}

/// Under version 1, a column's points are thousands separators unless one of its cells rules it
/// out.
bool has_grouping_points(const DataTable& table, std::size_t column) {
  bool groups = false;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const std::string_view text = table.cell(row, column);
    if (text.find('.') != std::string_view::npos && table.rules().is_number(text)) {
      groups = number_in({Mark::decimal, Mark::thousands}, text) != number_in({}, text);
      if (!groups) {
        break;
      }
    }
  }
  return groups;
}

}  // namespace

NotationGuesser::NotationGuesser(const DataTable& table, std::span<const ColumnProfile> profiles,
                                 const ReadOptions& options, Reading& reading)
    : options_(options), reading_(reading) {
  MarkCounts commas;
  MarkCounts points;
  for (const ColumnProfile& profile : profiles) {
    if (is_mostly_numbers(profile)) {
      std::ranges::transform(commas.counts, profile.commas.counts, commas.counts.begin(),
                             std::plus{});
      std::ranges::transform(points.counts, profile.points.counts, points.counts.begin(),
                             std::plus{});
    }
  }
  file_has_decimal_commas_ = either(vote(commas, Mark::decimal), vote(points, Mark::thousands));
  const Encoding* trained = options.trained();
  if (options.table.decimal) {
    has_decimal_commas_ = options.table.decimal == DecimalMark::comma;
  } else if (file_has_decimal_commas_) {
    has_decimal_commas_ = *file_has_decimal_commas_;
  } else if (trained != nullptr &&
             (!options.is_shard || std::ranges::any_of(trained->columns, has_marks))) {
    has_decimal_commas_ = trained->has_decimal_commas;
  } else {
    has_decimal_commas_ = table.delimiter() == ';' && commas[Mark::unclear] > 0;
  }
}

Notation NotationGuesser::of_numbers(const ColumnProfile& profile, const Column* trained,
                                     bool is_declared) {
  const Notation before = trained != nullptr ? trained->notation : Notation();
  Notation notation;
  notation.commas = meaning_of(',', profile, before.commas, notation.is_assumed);
  notation.points = meaning_of('.', profile, before.points, notation.is_assumed);
  notation.unit = unit_of(profile, trained, is_declared);
  return notation;
}

Mark NotationGuesser::meaning_of(char mark, const ColumnProfile& profile, Mark trained,
                                 bool& is_assumed) {
  const bool is_comma = mark == ',';
  const MarkCounts& counts = is_comma ? profile.commas : profile.points;
  if (counts[Mark::unseen] == profile.numbers.count) {
    return Mark::unseen;
  }
  const auto meaning_if = [is_comma](bool has_decimal_commas) {
    return has_decimal_commas == is_comma ? Mark::decimal : Mark::thousands;
  };
  const Mark in_file = meaning_if(has_decimal_commas_);
  if (options_.table.decimal) {
    return in_file;
  }
  const auto by_commas = vote(profile.commas, Mark::decimal);
  const auto by_points = vote(profile.points, Mark::thousands);
  const auto own = is_comma ? either(by_commas, by_points) : either(by_points, by_commas);
  // Only the delimiter speaks for decimal commas here. But a program that writes 950 without
  // decimals would not write 1.2 as 1.200.
  const bool is_unsure =
      profile.table->delimiter() == ';' && !file_has_decimal_commas_ && !options_.like;
  const bool looks_grouped = is_unsure && profile.has_unmarked && profile.has_trailing_zero;
  const Mark usual = looks_grouped ? Mark::thousands : in_file;
  const Mark assumed = trained == Mark::unseen ? usual : trained;
  const Mark meaning = own ? meaning_if(*own) : assumed;
  if (counts[Mark::unclear] == 0) {
    return meaning;
  }
  is_assumed = is_assumed || !own;
  const bool is_plain = !is_comma && meaning == Mark::decimal;
  const std::string text = describe_meaning(profile.name(), mark, meaning);
  if (trained != Mark::unseen &&
      (meaning != trained || (!own && file_has_decimal_commas_ && meaning != in_file))) {
    reading_.warn(text +
                  ", but this file and the training data write numbers differently; data.decimal "
                  "says which mark is the decimal one here");
  } else if (options_.like && trained == Mark::unseen && !file_has_decimal_commas_ && !is_plain) {
    reading_.warn(text +
                  ", although neither this file nor that column in training shows it; data.decimal "
                  "says which mark is the decimal one");
  } else if (!own) {
    reading_.guesses.push_back({text, "data.decimal", is_plain && !is_unsure});
  }
  return meaning;
}

std::string NotationGuesser::unit_of(const ColumnProfile& profile, const Column* trained,
                                     bool is_declared) {
  if (profile.units.empty()) {
    return {};
  }
  const auto& [unit, cells] = *profile.units.rbegin();
  const auto is_unlike = [&name = unit](const auto& entry) {
    return are_unlike_units(name, entry.first);
  };
  const std::string name = quote(profile.name());
  const std::string_view reading = unit == "%" ? "5% is read as 0.05" : "the currency is ignored";
  if (const auto other = std::ranges::find_if(profile.units, is_unlike);
      other != profile.units.end()) {
    reading_.warn(fmt::format("the column {} mixes units, as in {} and {}; {}", name,
                              profile.first(cells), profile.first(other->second), reading));
  } else if (trained != nullptr && trained->mean != 0 &&
             are_unlike_units(unit, trained->notation.unit)) {
    const std::string& before = trained->notation.unit;
    reading_.warn(fmt::format(
        "the column {} has values such as {}, but in training it had {}; no unit is converted, "
        "except that 5% is read as 0.05",
        name, profile.first(cells), before.empty() ? "no unit" : "the unit " + quote(before)));
  } else if (!unit.empty() && !is_declared) {
    reading_.guess(fmt::format("{} holds numbers, and {}", name, reading), "data.categories");
  }
  return unit;
}

Notation NotationGuesser::of_dates(const ColumnProfile& profile, const Column* trained) {
  const DateOrder given = options_.table.date_order.value_or(DateOrder::unseen);
  if (profile.late_short_years && given != DateOrder::ymd) {
    reading_.warn(
        fmt::format("in the column {}, years of two digits are read as 1969 to 2068, so {} is "
                    "after 2039; if it "
                    "is not, write the years in full",
                    quote(profile.name()), profile.first(profile.late_short_years)));
  }
  if (!profile.unordered_dates) {
    return {.date_order = given};
  }
  const auto refuse = [&](const Tally& cells, std::string_view cause) {
    profile.table->fail(
        cells.first_row, profile.column,
        fmt::format("{} {}", quote(profile.table->cell(cells.first_row, profile.column)), cause));
  };
  if (given != DateOrder::unseen) {
    if (const Tally& invalid = under(profile, given).invalid) {
      refuse(invalid, fmt::format("is not a date as {}, which data.date_order asks for",
                                  describe_order(given)));
    }
    return {.date_order = given};
  }
  const DateOrder before = trained != nullptr ? trained->notation.date_order : DateOrder::unseen;
  if (before != DateOrder::unseen && !under(profile, before).invalid) {
    return {.date_order = before};
  }
  const std::vector<DateOrder> orders = possible_orders(profile);
  if (orders.empty()) {
    refuse(under(profile, DateOrder::dmy).invalid,
           fmt::format("does not have the day first, and {} does not have the month first; write "
                       "all the dates in one order",
                       profile.first(under(profile, DateOrder::mdy).invalid)));
  } else if (orders.size() > 1) {
    refuse(profile.unordered_dates,
           fmt::format(R"(could be {} or {}; set data.date_order to "dmy", "mdy" or "ymd")",
                       describe_order(orders[0]), describe_order(orders[1])));
  }
  const std::string text = fmt::format("the dates in the column {} are read as {}",
                                       quote(profile.name()), describe_order(orders.front()));
  if (before == DateOrder::unseen) {
    reading_.guess(text, "data.date_order");
  } else {
    reading_.warn(fmt::format("{}, but in training they were {}", text, describe_order(before)));
  }
  return {.date_order = orders.front()};
}

std::vector<Notation> guess_version_1_notations(const DataTable& table, const ReadOptions& options,
                                                Reading& reading) {
  std::vector<Notation> notations(table.names().size());
  MarkCounts commas;
  for (std::size_t row = 0; row < table.size(); ++row) {
    for (std::size_t column = 0; column < notations.size(); ++column) {
      if (const std::string_view text = table.cell(row, column);
          text.find(',') != std::string_view::npos) {
        ++commas[parse_marked_number(text).value_or(Numeral()).commas];
      }
    }
  }
  const bool was_decimal = options.like && (*options.like)->has_decimal_commas;
  const std::optional<bool> shown = vote(commas, Mark::decimal);
  bool is_decimal = shown.value_or(false);
  if (options.table.decimal) {
    is_decimal = options.table.decimal == DecimalMark::comma;
  } else if (!shown && commas[Mark::unclear] > 0) {
    // Rows to score keep the meaning that training found, whatever their delimiter.
    is_decimal = was_decimal ||
                 (table.delimiter() == ';' && (options.is_shard || options.trained() == nullptr));
    reading.guess(is_decimal ? "1,234 is read as 1.234 (a decimal comma)"
                             : "1,234 is read as 1234 (a thousands separator)",
                  "data.decimal");
  }
  const bool may_group = is_decimal || (was_decimal && table.delimiter() == ';');
  for (std::size_t column = 0; Notation & notation : notations) {
    notation.commas = is_decimal ? Mark::decimal : Mark::thousands;
    if (may_group && has_grouping_points(table, column)) {
      notation.points = Mark::thousands;
      reading.guess(describe_meaning(table.names()[column], '.', Mark::thousands), "data.decimal");
    }
    ++column;
  }
  return notations;
}

}  // namespace hearsay::internal
