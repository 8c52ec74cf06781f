#include "data/readers/column_plan.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <tuple>

#include <fmt/format.h>

#include "data/text/input_file.h"

namespace hearsay::internal {
namespace {

using Kind = Column::Kind;
using Plans = std::vector<ColumnPlan>;

/// Finds a column by name or, if no name matches, by its number counted from 1.
std::optional<std::size_t> position_of_column(const DataTable& table, std::string_view wanted) {
  const auto& names = table.names();
  wanted = trim(wanted);
  const auto key_of = [&](std::string_view name) { return table.rules().name_key(name); };
  if (const auto named = std::ranges::find(names, key_of(wanted), key_of); named != names.end()) {
    return named - names.begin();
  }
  std::size_t number = 0;
  const bool is_number = std::from_chars(wanted.begin(), wanted.end(), number).ptr == wanted.end();
  return is_number && number >= 1 && number <= names.size() ? std::optional(number - 1)
                                                            : std::nullopt;
}

std::size_t find_column(const DataTable& table, std::string_view wanted, std::string_view key) {
  const std::optional<std::size_t> position = position_of_column(table, wanted);
  if (!position) {
    table.fail(fmt::format("{} names the column {}, but {}", key, quote(wanted),
                           table.has_header()
                               ? "the columns are " + quote_some(table.names())
                               : fmt::format("the file has {} and no header",
                                             counted(table.names().size(), "column"))));
  }
  return *position;
}

/// An entry that is not a column's name may be a list, such as "a,b" or "[a, b]".
std::vector<std::string_view> split_lists(const DataTable& table,
                                          const std::vector<std::string>& entries) {
  std::vector<std::string_view> columns;
  for (std::string_view entry : entries) {
    if (position_of_column(table, entry)) {
      columns.push_back(entry);
      continue;
    }
    if (entry.starts_with('[') && entry.ends_with(']')) {
      entry = entry.substr(1, entry.size() - 2);
    }
    do {
      columns.push_back(entry.substr(0, entry.find(',')));
      entry.remove_prefix(std::min(entry.size(), columns.back().size() + 1));
    } while (!entry.empty());
  }
  return columns;
}

Plans plan_from_options(const DataTable& table, const ReadOptions& options, Reading& reading) {
  Plans plans;
  for (const std::string& name : table.names()) {
    plans.push_back({name, plans.size()});
  }
  const auto assign = [&](const std::vector<std::string>& columns, Kind kind,
                          std::string_view key) {
    for (const std::size_t column : find_columns(table, columns, key)) {
      ColumnPlan& plan = plans[column];
      if (plan.kind.value_or(kind) != kind) {
        table.fail(fmt::format(
            "{} names the column {}, but a column may be in only one of data.ignore, "
            "data.categories, data.numbers, data.dates, data.words, data.weight and data.offset",
            key, quote(plan.name)));
      }
      plan = {plan.name, plan.source, kind, kind == Kind::category, true};
    }
  };
  assign(options.table.ignore, Kind::ignored, "data.ignore");
  assign(options.table.categories, Kind::category, "data.categories");
  assign(options.table.exact, Kind::category, "data.exact");
  assign(options.table.numbers, Kind::number, "data.numbers");
  assign(options.table.dates, Kind::date, "data.dates");
  assign(options.table.words, Kind::words, "data.words");
  for (const auto& [column, kind, key] :
       {std::tuple(&options.table.weight, Kind::weight, "data.weight"),
        std::tuple(&options.table.offset, Kind::offset, "data.offset"),
        std::tuple(&options.table.exposure, Kind::exposure, "data.exposure")}) {
    if (!column->empty()) {
      assign({*column}, kind, key);
    }
  }
  for (const std::size_t column : find_columns(table, options.table.exact, "data.exact")) {
    plans[column].is_exact = true;
  }

  if (!options.table.label.empty()) {
    ColumnPlan& label = plans[find_column(table, options.table.label, "data.label")];
    if (label.kind >= Kind::weight) {
      table.fail(
          fmt::format("the label {} cannot also be a weight or an offset", quote(label.name)));
    }
    label.kind = Kind::label;
  } else if (options.labels != Labels::unused) {
    const auto last = std::find_if(plans.rbegin(), plans.rend(), [](const ColumnPlan& plan) {
      return plan.kind != Kind::ignored && plan.kind < Kind::words;
    });
    if (last == plans.rend()) {
      table.fail("no column is left for the label");
    }
    last->kind = Kind::label;
    reading.guess(last == plans.rbegin() ? "the label is the last column"
                                         : "the label is the last column that is not listed",
                  "--label");
  }
  return plans;
}

/// Plans the columns to match `options.like`. A model that was not trained on a table expects
/// numeric columns, optionally followed by a label.
Plans plans_of(const ReadOptions& options) {
  const Encoding& like = **options.like;
  Plans plans;
  for (const Column& column : like.columns) {
    // A shard that has no values in a column, or only placeholders, does not settle its kind.
    const auto is_placeholder = [&](const std::string& category) {
      return std::holds_alternative<Placeholder>(like.rules.parse(category));
    };
    const bool was_blank =
        options.is_shard && !column.is_declared &&
        (column.kind == Kind::category
             ? !column.categories.empty() && std::ranges::all_of(column.categories, is_placeholder)
             : column.kind == Kind::number && column.count == 0);
    plans.push_back({column.name,
                     {},
                     was_blank ? std::nullopt : std::optional(column.kind),
                     !like.class_names.empty(),
                     column.is_declared,
                     column.is_exact,
                     &column});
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
    unmatched[table.rules().name_key(name)] = column++;
  }
  std::vector<std::string> absent;
  bool lacks_label = false;
  for (ColumnPlan& plan : plans) {
    if (const auto found = unmatched.extract(table.rules().name_key(plan.name))) {
      plan.source = found.mapped();
    } else if (plan.kind == Kind::label) {
      lacks_label = options.labels == Labels::required;
    } else if (plan.kind != Kind::ignored && (plan.kind != Kind::weight || options.is_shard)) {
      absent.push_back(plan.name);
    }
  }
  if (lacks_label && absent.empty()) {
    table.fail<MissingLabels>(fmt::format(
        "the training data has the label {}, and this file does not; its columns are {}",
        quote(options.trained()->label_column()->name), quote_some(table.names())));
  }
  if (!absent.empty()) {
    table.fail(fmt::format(
        "the training data has the column {}, and this file does not; its columns are {}",
        quote_some(absent), quote_some(table.names())));
  }
  std::vector<std::string> extra;
  for (const std::string_view ignored : split_lists(table, options.table.ignore)) {
    unmatched.erase(table.rules().name_key(trim(ignored)));
  }
  for (const std::size_t kept : find_columns(table, options.keep, "--keep")) {
    unmatched.erase(table.rules().name_key(table.names()[kept]));
  }
  extra.reserve(unmatched.size());
  for (const auto& [key, column] : unmatched) {
    extra.push_back(table.names()[column]);
  }
  if (!extra.empty() && options.is_shard) {
    table.fail(fmt::format("the other shards lack the column {}; list it in data.ignore",
                           quote_some(extra)));
  } else if (!extra.empty()) {
    reading.warnings.push_back(fmt::format(
        "the column {} is not used, since the training data lacks it", quote_some(extra)));
  }
}

void match_by_position(const DataTable& table, const ReadOptions& options, Plans& plans,
                       Reading& reading) {
  const std::size_t width = table.names().size();
  const bool lacks_label =
      width + 1 == plans.size() && std::ranges::count(plans, Kind::label, &ColumnPlan::kind) > 0;
  const std::string mismatch = fmt::format(
      "the file has {}, but the training data has {}, and columns can be matched by "
      "name only if both have a header",
      counted(width, "column"), plans.size());
  if (lacks_label && options.labels == Labels::required) {
    table.fail<MissingLabels>(mismatch);
  } else if (width != plans.size() && !lacks_label) {
    table.fail(mismatch);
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

std::vector<std::size_t> find_columns(const DataTable& table,
                                      const std::vector<std::string>& entries,
                                      std::string_view key) {
  std::vector<std::size_t> columns;
  for (const std::string_view wanted : split_lists(table, entries)) {
    columns.push_back(find_column(table, wanted, key));
  }
  return columns;
}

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
