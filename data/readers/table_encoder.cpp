#include "data/readers/table_encoder.h"

#include <algorithm>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "data/limits.h"
#include "data/parallel.h"
#include "data/readers/column_reader.h"
#include "data/text/input_file.h"

namespace hearsay::internal {
namespace {

class TableEncoder {
 public:
  TableEncoder(DataTable table, const ReadOptions& options, Reading& reading)
      : table_(std::move(table)),
        options_(options),
        reading_(reading),
        version_1_notations_(table_.rules().version == 1
                                 ? guess_version_1_notations(table_, options, reading)
                                 : std::vector<Notation>(table_.names().size())),
        plans_(plan_columns(table_, options, reading)) {}

  Dataset encode() && {
    if (options_.labels == Labels::required) {
      remove_unlabelled_rows();
    }
    if (!options_.needs_every_row()) {
      remove_weightless_rows();
    }
    if (table_.size() == 0) {
      return {};
    }
    std::vector<ColumnProfile> profiles = profiles_of(plans_);
    NotationGuesser notations(table_, profiles, options_, reading_);
    const ColumnReader::Context context{table_, options_, reading_, notations,
                                        version_1_notations_};
    Encoding encoding{.has_header = table_.has_header(),
                      .has_decimal_commas = table_.rules().version == 1
                                                ? version_1_notations_[0].commas == Mark::decimal
                                                : notations.has_decimal_commas(),
                      .rules = table_.rules()};
    if (encoding.has_decimal_commas) {
      reading_.format.insert(reading_.format.find(" and "), ", decimal commas");
    }

    Dataset data;
    std::vector<ColumnReader> readers;
    readers.reserve(plans_.size());
    for (const ColumnPlan& plan : plans_) {
      ColumnReader& reader = readers.emplace_back(plan, profiles[readers.size()], context);
      if (plan.kind == Column::Kind::label && plan.source) {
        data.labels = reader.read_labels(encoding);
      } else if (plan.kind >= Column::Kind::weight && plan.source) {
        reader.read_weights_or_offsets(data);
      }
    }
    check_width(readers);
    std::vector<FeatureColumn> columns(readers.size());
    for_each_in_parallel(
        readers.size(), [&](std::size_t at) { columns[at] = readers[at].read_features(data); },
        threads_for(readers.size()));
    for (const ColumnReader& reader : readers) {
      encoding.columns.push_back(reader.column());
    }
    report_kinds(encoding);
    report_missing(readers, profiles);

    const std::size_t row_count = table_.size();
    table_.clear();  // The text is about as large as the rows will be.
    data.rows = to_rows(columns, row_count);
    data.encoding = SharedEncoding(std::move(encoding));
    return data;
  }

 private:
  [[nodiscard]] Cell cell_at(std::size_t row, std::size_t column) const {
    return table_.rules().parse(table_.cell(row, column), version_1_notations_[column]);
  }

  [[nodiscard]] std::size_t threads_for(std::size_t columns) const {
    return std::min({parallel_workers(), columns, 1 + table_.size() * columns / cells_per_task});
  }

  /// The profile of a column that is absent, ignored or hashed stays empty.
  [[nodiscard]] std::vector<ColumnProfile> profiles_of(std::span<const ColumnPlan> plans) const {
    constexpr std::size_t max_spellings_in_table = std::size_t{1} << 18U;
    std::vector<ColumnProfile> profiles;
    std::vector<std::size_t> wanted;
    for (const ColumnPlan& plan : plans) {
      if (plan.source && plan.kind != Column::Kind::ignored && plan.kind != Column::Kind::words) {
        wanted.push_back(profiles.size());
      }
      profiles.push_back({.table = &table_,
                          .column = plan.source.value_or(0),
                          .max_spellings = std::min<std::size_t>(
                              max_spellings_in_table / plans.size(), ColumnProfile::no_spelling)});
    }
    // Each thread takes some of the columns through all the rows. It stays with one column for a
    // few rows, which makes its branches easier to predict.
    constexpr std::size_t rows_at_once = 128;
    const std::size_t groups = threads_for(wanted.size());
    for_each_in_parallel(groups, [&](std::size_t group) {
      for (std::size_t first = 0; first < table_.size(); first += rows_at_once) {
        const std::size_t end = std::min(first + rows_at_once, table_.size());
        for (std::size_t at = group; at < wanted.size(); at += groups) {
          ColumnProfile& profile = profiles[wanted[at]];
          profile.add_rows(first, end, version_1_notations_[profile.column]);
        }
      }
    });
    return profiles;
  }

  void remove_unlabelled_rows() {
    const auto plan = std::ranges::find(plans_, Column::Kind::label, &ColumnPlan::kind);
    if (plan == plans_.end() || !plan->source) {
      return;
    }
    const ColumnProfile profile = std::move(profiles_of({plan, 1}).front());
    const bool are_numbers = has_numeric_labels(*plan, profile, options_);
    if (!profile.missing && !(are_numbers && (profile.placeholders || profile.infinities))) {
      return;
    }
    std::set<std::string> spellings;
    const std::size_t rows = table_.remove_rows([&](std::size_t row) {
      const Cell cell = cell_at(row, profile.column);
      const bool is_missing = std::holds_alternative<Missing>(cell) ||
                              (are_numbers && (std::holds_alternative<Placeholder>(cell) ||
                                               std::holds_alternative<Infinity>(cell)));
      if (const std::string_view text = table_.cell(row, profile.column);
          is_missing && !text.empty()) {
        spellings.emplace(text);
      }
      return is_missing;
    });
    reading_.unlabelled =
        fmt::format("{} left out because the label is missing", counted(rows, "row"));
    if (!spellings.empty()) {
      reading_.unlabelled += fmt::format(
          ", written as {}; if that is a class, set data.missing to the spellings of a missing "
          "value, or to []",
          quote_some(std::vector(spellings.begin(), spellings.end()), 3));
    }
    reading_.warn(reading_.unlabelled);
  }

  /// A weight of 0 is the row not at all, so it must not even add a category.
  void remove_weightless_rows() {
    const auto plan = std::ranges::find(plans_, Column::Kind::weight, &ColumnPlan::kind);
    if (plan == plans_.end() || !plan->source) {
      return;
    }
    const std::size_t rows = table_.remove_rows([&](std::size_t row) {
      const Cell cell = cell_at(row, *plan->source);
      return std::holds_alternative<Numeral>(cell) && std::get<Numeral>(cell).written == 0;
    });
    if (rows > 0) {
      reading_.warn(fmt::format("{} left out because the weight is 0", counted(rows, "row")));
    }
  }

  void check_width(std::span<const ColumnReader> readers) const {
    std::size_t width = 0;
    for (const ColumnReader& reader : readers) {
      width += reader.features();
    }
    if (width > limits::features) {
      table_.fail(
          fmt::format("its columns and categories make {} features, which is past the limit of {}",
                      width, limits::features));
    }
    // A few rows to score, or one shard, may lack all the categories that the rest have.
    if (width == 0 && options_.trained() == nullptr) {
      table_.fail(fmt::format(
          "no column is left to use as a feature (found {}, reading the file as {}){}{}",
          counted(table_.names().size(), "column"), reading_.format,
          reading_.warnings.empty() ? "" : "; ",
          reading_.warnings.empty() ? "" : reading_.warnings.back()));
    }
  }

  void report_kinds(const Encoding& encoding) {
    std::vector<std::string> numbers;
    std::vector<std::string> categories;
    for (std::size_t at = 0; const Column& column : encoding.columns) {
      if (!plans_[at++].kind && column.kind <= Column::Kind::category) {
        (column.kind == Column::Kind::number ? numbers : categories).push_back(column.name);
      }
    }
    if (!numbers.empty()) {
      reading_.guess_routinely("numbers are in " + quote_some(numbers), "data.categories");
    }
    if (!categories.empty()) {
      reading_.guess_routinely("categories are in " + quote_some(categories),
                               "data.numbers, data.dates or data.words");
    }
  }

  void report_missing(std::span<const ColumnReader> readers,
                      std::span<const ColumnProfile> profiles) {
    std::vector<std::string> columns;
    std::set<std::string> spellings;
    std::size_t count = 0;
    for (std::size_t at = 0; at < readers.size(); ++at) {
      if (const std::size_t missing = readers[at].missing(); missing > 0) {
        count += missing;
        columns.push_back(fmt::format("{} in {}", missing, quote(plans_[at].name)));
        for (const std::string_view spelling : profiles[at].missing_spellings) {
          if (readers[at].is_numeric() || table_.rules().is_missing(spelling)) {
            spellings.emplace(spelling);
          }
        }
      }
    }
    if (constexpr std::size_t max_listed = 6; columns.size() > max_listed) {
      columns.resize(max_listed);
      columns.back() = "and more";
    }
    if (count > 0) {
      reading_.warn(
          fmt::format("{} ({}); numbers are filled with the column mean of the training data, and "
                      "categories are left unset",
                      counted(count, "missing value"), fmt::join(columns, ", ")));
    }
    if (!spellings.empty() && !table_.rules().missing) {
      reading_.guess("a missing value is written as " +
                         quote_some(std::vector(spellings.begin(), spellings.end())),
                     "data.missing");
    }
  }

  DataTable table_;
  const ReadOptions& options_;
  Reading& reading_;
  std::vector<Notation> version_1_notations_;
  std::vector<ColumnPlan> plans_;
};

}  // namespace

Dataset encode_table(DataTable table, const ReadOptions& options, Reading& reading) {
  return TableEncoder(std::move(table), options, reading).encode();
}

}  // namespace hearsay::internal
