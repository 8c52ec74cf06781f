#include "data/table/column_plan.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

using Kind = Column::Kind;
using Plans = std::vector<ColumnPlan>;

std::string list_names(const std::vector<std::string>& names) {
  constexpr std::size_t max_listed = 12;
  std::vector<std::string> listed;
  for (const std::string& name : std::span(names).first(std::min(names.size(), max_listed))) {
    listed.push_back(quote(name));
  }
  return fmt::format("{}{}", fmt::join(listed, ", "), names.size() > max_listed ? " and more" : "");
}

/// Finds a column by name or, if no name matches, by its number counted from 1.
std::size_t find_column(const DataTable& table, const std::string& wanted, std::string_view key) {
  const auto& names = table.names();
  if (const auto named = std::ranges::find(names, fold_case(trim(wanted)), fold_case);
      named != names.end()) {
    return static_cast<std::size_t>(named - names.begin());
  }
  std::size_t number = 0;
  const char* end = wanted.data() + wanted.size();
  if (std::from_chars(wanted.data(), end, number).ptr != end || number < 1 ||
      number > names.size()) {
    table.fail(fmt::format("{} names the column {}, but {}", key, quote(wanted),
                           table.has_header() ? "the columns are " + list_names(names)
                                              : fmt::format("the file has {} and no header",
                                                            counted(names.size(), "column"))));
  }
  return number - 1;
}

Plans plan_from_options(const DataTable& table, const ReadOptions& options, Reading& reading) {
  Plans plans;
  for (const std::string& name : table.names()) {
    plans.push_back({name, plans.size()});
  }
  const auto assign = [&](const std::vector<std::string>& columns, Kind kind,
                          std::string_view key) {
    for (const std::string& wanted : columns) {
      ColumnPlan& plan = plans[find_column(table, wanted, key)];
      if (plan.kind.value_or(kind) != kind) {
        table.fail(
            fmt::format("{} names the column {}, but a column may be in only one of data.ignore, "
                        "data.categories and data.numbers",
                        key, quote(plan.name)));
      }
      plan = {plan.name, plan.source, kind, kind == Kind::category, true};
    }
  };
  assign(options.table.ignore, Kind::ignored, "data.ignore");
  assign(options.table.categories, Kind::category, "data.categories");
  assign(options.table.numbers, Kind::number, "data.numbers");

  if (!options.table.label.empty()) {
    plans[find_column(table, options.table.label, "data.label")].kind = Kind::label;
  } else if (options.labels != Labels::unused) {
    const auto last = std::find_if(plans.rbegin(), plans.rend(), [](const ColumnPlan& plan) {
      return plan.kind != Kind::ignored;
    });
    if (last == plans.rend()) {
      table.fail("data.ignore leaves no column");
    }
    last->kind = Kind::label;
    reading.guesses.emplace_back("the label is the last column (use --label to choose another)");
  }
  return plans;
}

/// Plans the columns to match `options.like`. A model that was not trained on a table expects
/// numeric columns, optionally followed by a label.
Plans plans_of(const ReadOptions& options) {
  const Encoding& like = **options.like;
  Plans plans;
  for (const Column& column : like.columns) {
    const bool was_blank = options.is_shard && column.kind == Kind::number && column.count == 0;
    plans.push_back({column.name,
                     {},
                     was_blank ? std::nullopt : std::optional(column.kind),
                     !like.class_names.empty(),
                     true});
  }
  while (like.columns.empty() && plans.size() <= options.like_width) {
    plans.push_back({std::to_string(plans.size() + 1),
                     {},
                     plans.size() < options.like_width ? Kind::number : Kind::label});
  }
  return plans;
}

void match_by_name(const DataTable& table, const ReadOptions& options, Plans& plans,
                   Reading& reading) {
  std::map<std::string, std::size_t> unmatched;
  for (std::size_t column = 0; const std::string& name : table.names()) {
    unmatched[fold_case(name)] = column++;
  }
  std::vector<std::string> absent;
  for (ColumnPlan& plan : plans) {
    if (const auto found = unmatched.extract(fold_case(plan.name))) {
      plan.source = found.mapped();
    } else if (plan.kind != Kind::ignored &&
               (plan.kind != Kind::label || options.labels == Labels::required)) {
      absent.push_back(plan.name);
    }
  }
  if (!absent.empty()) {
    table.fail(fmt::format(
        "the training data has the column {}, and this file does not; its columns are {}",
        list_names(absent), list_names(table.names())));
  }
  std::vector<std::string> extra;
  extra.reserve(unmatched.size());
  for (const auto& [folded, column] : unmatched) {
    if (std::ranges::count(options.table.ignore, folded, fold_case) == 0) {
      extra.push_back(table.names()[column]);
    }
  }
  if (!extra.empty() && options.is_shard) {
    table.fail(fmt::format("the other shards lack the column {}; list it in data.ignore",
                           list_names(extra)));
  } else if (!extra.empty()) {
    reading.warnings.push_back(fmt::format(
        "the column {} is not used, since the training data lacks it", list_names(extra)));
  }
}

void match_by_position(const DataTable& table, const ReadOptions& options, Plans& plans,
                       Reading& reading) {
  const std::size_t width = table.names().size();
  const bool lacks_label = options.labels != Labels::required && width + 1 == plans.size() &&
                           std::ranges::count(plans, Kind::label, &ColumnPlan::kind) > 0;
  if (width != plans.size() && !lacks_label) {
    table.fail(
        fmt::format("the file has {}, but the training data has {}, and columns can be matched by "
                    "name only if both have a header",
                    counted(width, "column"), plans.size()));
  }
  for (std::size_t column = 0; ColumnPlan & plan : plans) {
    plan.source = lacks_label && plan.kind == Kind::label ? std::nullopt : std::optional(column++);
  }
  if (table.has_header() != (*options.like)->has_header) {
    reading.warnings.emplace_back(
        "its columns are matched to the training data's by position, because only one of the two "
        "has a header");
  }
}

}  // namespace

std::vector<ColumnPlan> plan_columns(const DataTable& table, const ReadOptions& options,
                                     Reading& reading) {
  if (!options.like) {
    return plan_from_options(table, options, reading);
  }
  Plans plans = plans_of(options);
  const bool has_names = table.has_header() && (*options.like)->has_header;
  (has_names ? match_by_name : match_by_position)(table, options, plans, reading);
  return plans;
}

}  // namespace hearsay::internal
