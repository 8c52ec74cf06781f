#include "data/readers/column_reader.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "data/cells/categories.h"
#include "data/cells/words.h"
#include "data/guess/column_kind.h"
#include "data/text/input_file.h"

namespace hearsay::internal {
namespace {

/// Sets each row's item that is still wanted to read(text), and reads each known spelling once.
template <class Item>
void fill_from_cells(const ColumnProfile& profile, auto is_wanted, auto read,
                     std::vector<Item>& items) {
  std::vector<Item> by_spelling;
  by_spelling.reserve(profile.spellings.size());
  for (const ColumnProfile::Spelling& spelling : profile.spellings) {
    by_spelling.push_back(read(spelling.text));
  }
  for (std::size_t row = 0; row < items.size(); ++row) {
    if (is_wanted(items[row])) {
      const std::uint16_t spelling = profile.spelling_of(row);
      items[row] = spelling != ColumnProfile::no_spelling
                       ? by_spelling[spelling]
                       : read(profile.table->cell(row, profile.column));
    }
  }
}

}  // namespace

bool has_numeric_labels(const ColumnPlan& plan, const ColumnProfile& profile,
                        const ReadOptions& options) {
  if (options.label_is_number || plan.is_text) {
    return options.label_is_number;
  }
  if (!options.like) {
    return is_mostly_numbers(profile) && !profile.is_boolean();
  }
  // Test labels that are all text are read as text, so that the error can show both sets.
  return options.is_shard || options.needs_every_row() || profile.numbers || !profile.words ||
         profile.is_boolean();
}

ColumnReader::ColumnReader(const ColumnPlan& plan, ColumnProfile& profile, const Context& context)
    : plan_(plan), profile_(profile), context_(context), column_{plan.name} {
  column_.kind = plan.kind ? *plan.kind
                           : guess_kind(profile, context.options.like.has_value(), context.reading);
  if (context.table.rules().version > 1) {
    column_.is_declared = plan.is_declared;
    column_.is_exact = plan.is_exact;
  }
  if (column_.kind == Column::Kind::number) {
    check_strays(profile.numbers, profile.words + profile.dates, "numbers");
    prepare_numbers();
  } else if (column_.kind == Column::Kind::date) {
    prepare_dates();
  } else if (column_.kind == Column::Kind::category) {
    column_.categories = index_categories();
  } else if (column_.kind == Column::Kind::words) {
    column_.buckets = plan.trained != nullptr
                          ? plan.trained->buckets
                          : context.options.table.word_features.value_or(default_word_features);
  }
  features_ = column_.features();
}

void ColumnReader::prepare_numbers() {
  const DataTable& table = context_.table;
  if (const std::size_t row = profile_.too_large.first_row; profile_.too_large) {
    table.fail(row, profile_.column,
               quote(table.cell(row, profile_.column)) + " is not a finite 32-bit number");
  }
  if (column_.kind == Column::Kind::number && context_.options.is_shard &&
      plan_.trained != nullptr && !plan_.is_declared && is_zero_padded_code(profile_)) {
    table.fail(profile_.zero_padded.first_row, profile_.column,
               "this column has codes with leading zeros here, but numbers in another shard; list "
               "it in data.categories or data.numbers");
  }
  if (table.rules().version == 1) {
    notation_ = context_.version_1_notations[profile_.column];
  } else {
    column_.notation = notation_ =
        context_.notations.of_numbers(profile_, plan_.trained, plan_.is_declared);
  }
}

void ColumnReader::prepare_dates() {
  Tally strays = profile_.words + profile_.numbers;
  strays.count -= profile_.compact_dates.count;
  check_strays(profile_.dates + profile_.compact_dates, strays, "dates");
  column_.notation = notation_ = context_.notations.of_dates(profile_, plan_.trained);
}

/// `strays` are the cells that are neither `values` nor missing.
void ColumnReader::check_strays(const Tally& values, const Tally& strays, std::string_view kind) {
  const std::string name = quote(plan_.name);
  if (profile_.infinities) {
    context_.reading.warn(fmt::format(
        "the column {} has {}, such as {}; they are treated as missing", name,
        counted(profile_.infinities.count, "infinite value"), profile_.first(profile_.infinities)));
  }
  const bool was_binary =
      plan_.trained != nullptr && plan_.trained->mean >= 0 && plan_.trained->mean <= 1;
  reads_truth_ = column_.kind == Column::Kind::number && (was_binary || plan_.is_declared) &&
                 profile_.is_boolean();
  if (!strays || reads_truth_) {
    return;
  }
  if (context_.options.like && strays.count > values.count + 1) {
    context_.table.fail(
        strays.first_row, profile_.column,
        fmt::format("this column has {} in the training data or another shard, but here mostly "
                    "text such as {}; write it in the same way, or list it in data.categories",
                    kind, quote(context_.table.cell(strays.first_row, profile_.column))));
  }
  if (!values && !context_.options.like) {
    context_.table.fail(
        strays.first_row, profile_.column,
        fmt::format(
            "data.{0} lists this column, but none of its cells, such as {1}, can be read as {0}",
            kind, quote(context_.table.cell(strays.first_row, profile_.column))));
  }
  context_.reading.warn(fmt::format(
      "the column {} has {}, but also {}, such as {}; words are treated as missing values", name,
      kind, counted(strays.count, "word"), profile_.first(strays)));
}

/// Returns the categories, each in its commonest spelling.
std::vector<std::string> ColumnReader::index_categories() {
  const auto rows_by_spelling = profile_.distinct();
  std::vector<std::pair<std::string_view, std::size_t>> counts(rows_by_spelling.begin(),
                                                               rows_by_spelling.end());
  std::ranges::sort(counts, [](const auto& left, const auto& right) {
    return std::tie(right.second, left.first) < std::tie(left.second, right.first);
  });
  std::vector<std::string> spellings;
  spellings.reserve(counts.size());
  for (const auto& [spelling, rows] : counts) {
    spellings.emplace_back(spelling);
  }
  const bool is_exact = context_.table.rules().version == 1 || plan_.is_exact;
  std::vector<std::string> categories = distinct_categories(spellings, is_exact);
  CategoryIndex index(categories, is_exact);
  bool has_warned = false;
  for (const auto& [spelling, rows] : counts) {
    const std::size_t position = index.find(spelling).value();
    positions_[spelling] = static_cast<FeatureIndex>(position);
    if (categories[position] != spelling && !std::exchange(has_warned, true)) {
      context_.reading.warn(fmt::format(
          "in the column {}, spellings such as {} and {} are taken as one value, which makes {} of "
          "{}; if they differ, list it in data.exact",
          quote(plan_.name), quote(categories[position]), quote(spelling), categories.size(),
          spellings.size()));
    }
  }
  return categories;
}

double ColumnReader::value_of(std::string_view text) const {
  const Cell cell = context_.table.rules().parse(text, notation_);
  const auto* numeral = std::get_if<Numeral>(&cell);
  std::optional<double> value;
  if (column_.kind == Column::Kind::date) {
    if (const auto* date = std::get_if<Date>(&cell)) {
      value = date->days_in(notation_.date_order);
    } else if (const auto compact = numeral != nullptr ? parse_compact_date(text) : std::nullopt) {
      value = compact->days_in(notation_.date_order);
    }
  } else if (numeral != nullptr) {
    value = numeral->value_in(notation_);
  } else if (reads_truth_ && std::holds_alternative<Word>(cell)) {
    value = truth_of(text) == true ? 1 : 0;
  }
  return value.value_or(std::nan(""));
}

FeatureIndex ColumnReader::category_of(std::string_view text) const {
  const auto found = positions_.find(text);
  return found == positions_.end() ? FeatureColumn::no_category : found->second;
}

std::vector<double> ColumnReader::read_numbers() {
  std::vector<double> numbers = std::exchange(profile_.row_numbers, {});
  if (column_.kind == Column::Kind::date) {
    numbers.clear();  // Its numbers are dates as YYYYMMDD.
  }
  numbers.resize(context_.table.size(), std::nan(""));
  fill_from_cells(
      profile_, [](double number) { return std::isnan(number); },
      [this](std::string_view text) { return value_of(text); }, numbers);
  return numbers;
}

std::vector<FeatureIndex> ColumnReader::read_categories() const {
  std::vector<FeatureIndex> positions(context_.table.size());
  fill_from_cells(
      profile_, [](FeatureIndex /*position*/) { return true; },
      [this](std::string_view text) { return category_of(text); }, positions);
  return positions;
}

void ColumnReader::read_words(FeatureColumn& words) const {
  words.word_starts = {0};
  for (std::size_t row = 0; row < context_.table.size(); ++row) {
    if (const std::string_view text = context_.table.cell(row, profile_.column);
        !context_.table.rules().is_missing(text)) {
      std::ranges::copy(hash_words(text, column_.buckets), std::back_inserter(words.ones));
    }
    words.word_starts.push_back(words.ones.size());
  }
}

FeatureColumn ColumnReader::read_features(const Dataset& data) {
  FeatureColumn read{features_};
  if (column_.is_numeric()) {
    read.numbers = read_numbers();
    set_mean(read.numbers, data, column_);
  } else if (column_.buckets > 0) {
    read_words(read);
  } else if (features_ > 0) {
    read.ones = read_categories();
  }
  return read;
}

void ColumnReader::read_weights_or_offsets(Dataset& data) {
  prepare_numbers();
  const Column::Kind kind = column_.kind;
  std::vector<double>& values = kind == Column::Kind::weight ? data.weights : data.offsets;
  values.resize(context_.table.size());
  for (std::size_t row = 0; const double value : read_numbers()) {
    const auto require = [&](bool is_valid, std::string_view rule) {
      if (!is_valid) {
        context_.table.fail(
            row, profile_.column,
            fmt::format("{}, not {}", rule, quote(context_.table.cell(row, profile_.column))));
      }
    };
    if (kind == Column::Kind::exposure) {
      require(value > 0, "an exposure must be a number above 0");
      values[row] += std::log(value);
    } else if (kind == Column::Kind::offset) {
      require(!std::isnan(value), "an offset must be a number");
      values[row] += value;
    } else {
      // A prediction needs no weight, so such a row is only left out of the scores.
      require(value >= 0 || context_.options.needs_every_row(),
              "a weight must be a number that is not negative");
      values[row] = value >= 0 ? value : 0;
    }
    ++row;
  }
}

void ColumnReader::check_stray_labels(const Tally& strays) {
  const ReadOptions& options = context_.options;
  reads_truth_ = options.like && profile_.is_boolean();
  if (!strays || reads_truth_) {
    return;
  }
  if (options.needs_every_row()) {
    context_.reading.warn(fmt::format(
        "the model's labels are numbers, so {} with text for a label, such as {}, cannot be scored",
        counted(strays.count, "row"), profile_.first(strays)));
    return;
  }
  context_.table.fail(
      strays.first_row, profile_.column,
      fmt::format("the label {} is not a number{}",
                  quote(context_.table.cell(strays.first_row, profile_.column)),
                  options.label_is_number ? ", but this loss needs numeric labels"
                                          : ", but the other labels are; if it is a class, list "
                                            "the column in data.categories"));
}

/// 1 and 1.0 are surely one class, but 01 and 1, or 1.1 and 1.10, may be codes.
void ColumnReader::warn_of_merged_codes(std::span<const double> labels,
                                        const LabelSpellings& spellings) {
  constexpr std::size_t max_classes = 20;
  const bool may_be_codes =
      profile_.zero_padded || !profile_.is_whole || profile_.units.contains("%");
  for (std::size_t row = 0; row < labels.size() && may_be_codes; ++row) {
    const std::string_view first = spellings.first_spelling(labels[row], max_classes);
    const std::string_view text = context_.table.cell(row, profile_.column);
    if (!first.empty() && first != text && !std::isnan(labels[row]) &&
        (profile_.zero_padded || labels[row] != std::round(labels[row]))) {
      context_.reading.warn(fmt::format(
          "the labels {} and {} are taken as one number; if they differ, list {} in data.exact",
          quote(first), quote(text), quote(plan_.name)));
      return;
    }
  }
}

std::vector<double> ColumnReader::read_labels(Encoding& encoding) {
  const bool are_numbers = has_numeric_labels(plan_, profile_, context_.options);
  std::vector<double> labels;
  LabelSpellings spellings;
  if (are_numbers) {
    check_stray_labels(profile_.words + profile_.dates);
    prepare_numbers();
    labels = read_numbers();
    for (std::size_t row = 0; row < labels.size(); ++row) {
      if (!std::isnan(labels[row]) && spellings.is_new(labels[row])) {
        spellings.note(labels[row], context_.table.cell(row, profile_.column));
      }
    }
  } else {
    encoding.class_names = index_categories();
    for (const FeatureIndex position : read_categories()) {
      labels.push_back(position == FeatureColumn::no_category ? std::nan("") : position);
    }
  }
  encoding.spellings = spellings.non_default();
  if (are_numbers && !context_.options.label_is_number && !context_.options.like) {
    warn_of_merged_codes(labels, spellings);
  }
  if (std::ranges::all_of(labels, [](double label) { return std::isnan(label); })) {
    labels.clear();
  }
  return labels;
}

std::size_t ColumnReader::missing() const {
  if (column_.is_numeric()) {
    return profile_.missing.count + profile_.placeholders.count;
  }
  return column_.kind == Column::Kind::category ? profile_.missing.count : 0;
}

}  // namespace hearsay::internal
