#include "cli/stream_lines.h"

#include <algorithm>

#include <fmt/format.h>

#include "data/cells/categories.h"
#include "data/readers/libsvm.h"
#include "data/readers/vw.h"
#include "data/record.h"

namespace hearsay::internal::cli {
namespace {

Format format_of(const Encoding& encoding) {
  if (encoding.hashed_features > 0) {
    return Format::vw;
  }
  return encoding.columns.empty() ? Format::libsvm : Format::csv;
}

char delimiter_of(std::string_view header, std::optional<Delimiter> given) {
  constexpr std::string_view delimiters = ",;\t| ";
  return given ? delimiters[static_cast<std::size_t>(*given)]
               : std::ranges::max(delimiters.substr(0, 4), {}, [header](char delimiter) {
                   return std::ranges::count(header, delimiter);
                 });
}

}  // namespace

StreamLines::StreamLines(TableOptions options, const LinearModel& model)
    : options_(std::move(options)),
      model_(model),
      format_(options_.format.value_or(format_of(*model.encoding))) {
  const Format natural = format_of(*model.encoding);
  if (format_ != natural && (format_ != Format::csv || natural != Format::vw)) {
    throw InputError(
        "data.format does not suit the model: a table's model takes csv, hashed names take vw or "
        "csv, and any other takes libsvm");
  }
  if (!options_.dates.empty() || !options_.words.empty() || options_.decimal) {
    throw InputError("a stream takes its dates, words and decimal mark from a model: use --init");
  }
}

void StreamLines::begin(InputFile& input) {
  input.begin_text();
  const auto line = format_ == Format::csv ? input.read_text_line() : std::nullopt;
  if (!line) {
    return;
  }
  dialect_.delimiter = delimiter_of(*line, options_.delimiter);
  const Records header(without_byte_order_mark(*line), dialect_);
  for (std::size_t at = 0; header.size() > 0 && at < header.width_of(0); ++at) {
    names_.emplace_back(header.cell(0, at));
  }
  if (std::ranges::all_of(names_,
                          [](const auto& name) { return plain_number(name).has_value(); }) &&
      model_.encoding->columns.empty()) {
    input.fail("a CSV stream must begin with a line of column names");
  }
  if (!options_.weight.empty()) {
    weight_column_ = column_of(options_.weight, "data.weight");
  }
  kinds_.resize(names_.size());
  for (const std::string& name : options_.categories) {
    kinds_[column_of(name, "data.categories")] = Column::Kind::category;
  }
  for (const std::string& name : options_.ignore) {
    kinds_[column_of(name, "data.ignore")] = Column::Kind::ignored;
  }
  for (const Column& column : model_.encoding->columns) {
    if (is_needed(column) && !find_column(column.name)) {
      input.fail("the header lacks the model's column " + quote(column.name));
    }
    if (column.kind == Column::Kind::weight && !weight_column_) {
      weight_column_ = find_column(column.name);
    }
  }
  label_column_ = find_label();
  if (label_column_ && label_column_ == weight_column_) {
    input.fail("the label's column cannot also be the weight's");
  }
}

/// By default it is the model's label, or else the last column that has a name and no other role.
std::optional<std::size_t> StreamLines::find_label() const {
  if (!options_.label.empty()) {
    return column_of(options_.label, "data.label");
  }
  if (const Column* trained = model_.encoding->label_column()) {
    return find_column(trained->name);
  }
  for (std::size_t at = names_.size(); at-- > 0;) {
    if (!names_[at].empty() && at != weight_column_ && kinds_[at] != Column::Kind::ignored) {
      return at;
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> StreamLines::find_column(const std::string& name) const {
  const auto key_of = [this](const auto& text) { return model_.encoding->rules.name_key(text); };
  const auto found = std::ranges::find(names_, key_of(name), key_of);
  return found == names_.end() ? std::nullopt : std::optional<std::size_t>(found - names_.begin());
}

std::size_t StreamLines::column_of(const std::string& name, std::string_view key) const {
  if (const auto column = find_column(name)) {
    return *column;
  }
  for (std::size_t at = 0; at < names_.size(); ++at) {
    if (name == std::to_string(at + 1)) {
      return at;
    }
  }
  throw InputError(
      fmt::format("{}: there is no column {} among {}", key, quote(name), quote_some(names_)));
}

bool StreamLines::parse(const InputFile& input, std::string_view line, StreamRow& row) {
  row = {std::move(row.values)};
  row.values.clear();
  if (format_ == Format::libsvm) {
    return parse_libsvm(input, line, row);
  }
  if (trim(line).empty()) {
    return false;
  }
  if (format_ == Format::csv) {
    parse_csv(line, row);
    return true;
  }
  const VwHead head = parse_vw_line(line, model_.encoding->hashed_features, row.values);
  row.label = head.label;
  row.weight = head.weight;
  row.tag = head.tag;
  return true;
}

bool StreamLines::parse_libsvm(const InputFile& input, std::string_view line,
                               StreamRow& row) const {
  if (line.substr(0, line.find('#')).find_first_of("|,") != std::string_view::npos) {
    throw InputError("this is not a LIBSVM row; for another format, set data.format to vw or csv");
  }
  const Dataset parsed = parse_libsvm_line(input, line).as_written;
  if (parsed.size() == 0) {
    return false;
  }
  const FeatureIndex first = model_.first_index;
  std::get<SparseRows>(parsed.rows).for_each_precisely(0, [&](FeatureIndex index, double value) {
    if (index < first || index - first >= model_.width()) {
      throw InputError(
          fmt::format("feature index {} is not from {} to {}; data.first_index and data.features "
                      "set this range",
                      index, first, model_.width() - 1 + first));
    }
    row.values.push_back({index - first, value});
  });
  if (!parsed.labels.empty()) {
    row.label = parsed.labels.front();
  }
  return true;
}

void StreamLines::parse_csv(std::string_view line, StreamRow& row) {
  const Records record(line, dialect_);
  if (record.size() != 1 || record.quote_faults().unclosed_line != 0) {
    throw InputError("a quote is not closed; in a stream, a cell cannot span lines");
  }
  if (record.width_of(0) != names_.size()) {
    throw InputError(fmt::format("the row has {}, but the header has {}",
                                 counted(record.width_of(0), "cell"), names_.size()));
  }
  const Encoding& encoding = *model_.encoding;
  const CellRules rules = encoding.columns.empty()
                              ? CellRules{CellRules::latest_version, options_.missing}
                              : encoding.rules;
  fields_.clear();
  for (std::size_t at = 0; at < names_.size(); ++at) {
    const std::string_view cell = record.cell(0, at);
    if (at == label_column_) {
      row.label = rules.is_missing(cell) ? std::nullopt : std::optional(label_of(at, cell));
    } else if (at == weight_column_) {
      row.weight = number_as(Column::Kind::weight, at, cell);
    } else if (!encoding.columns.empty()) {
      fields_.emplace_back(names_[at], cell);
    } else if (kinds_[at] != Column::Kind::ignored && !rules.is_missing(cell)) {
      fields_.push_back(field_to_hash(at, cell, rules));
    }
  }
  encode_record(encoding, fields_, row.values);
}

/// A column's first value decides its kind, so that a damaged number does not become a category.
Field StreamLines::field_to_hash(std::size_t column, std::string_view cell,
                                 const CellRules& rules) {
  const Column::Kind kind = kinds_[column].value_or(rules.is_number(cell) ? Column::Kind::number
                                                                          : Column::Kind::category);
  kinds_[column] = kind;
  return kind == Column::Kind::category ? Field(names_[column], cell)
                                        : Field(names_[column], number_as(kind, column, cell));
}

/// Uses the notation of the model's column of this kind, if it has one.
double StreamLines::number_as(Column::Kind kind, std::size_t column, std::string_view cell) const {
  const Encoding& encoding = *model_.encoding;
  if (const auto trained = std::ranges::find(encoding.columns, kind, &Column::kind);
      trained != encoding.columns.end()) {
    return number_of({names_[column], cell}, *trained, encoding.rules);
  }
  if (const auto number = plain_number(cell)) {
    return *number;
  }
  throw InputError(fmt::format(
      "{} in the column {} is not a plain number; {}start from a model of this table with --init",
      quote(cell), quote(names_[column]),
      kind == Column::Kind::number ? "list it in --categories, or " : ""));
}

double StreamLines::label_of(std::size_t column, std::string_view text) const {
  const Encoding& encoding = *model_.encoding;
  if (encoding.class_names.empty()) {
    return number_as(Column::Kind::label, column, text);
  }
  CategoryIndex classes(encoding.class_names, encoding.matches_exactly(encoding.label_column()));
  if (const auto position = classes.find(text)) {
    return static_cast<double>(*position);
  }
  throw InputError(fmt::format("the label {} is not one of the classes, which are {}", quote(text),
                               quote_some(encoding.class_names)));
}

}  // namespace hearsay::internal::cli
