#include "runtime/formats/encoding_json.h"

#include <algorithm>
#include <array>

namespace hearsay::internal {
namespace {

constexpr auto column_kinds = std::to_array<std::string_view>(
    {"number", "category", "label", "ignored", "date", "words", "weight", "offset", "exposure"});
// The first name of each is the default, which is not written.
constexpr auto mark_names = std::to_array<std::string_view>({"", "decimal", "thousands"});
constexpr auto order_names = std::to_array<std::string_view>({"", "dmy", "mdy", "ymd"});

/// An unknown name gives a value past the last, which Encoding::is_valid() refuses.
template <class Enum>
Enum named_in(const auto& names, const std::string& name) {
  return static_cast<Enum>(std::ranges::find(names, name) - names.begin());
}

Json column_json(const Column& column) {
  Json json{{"name", column.name},
            {"kind", column_kinds.at(static_cast<std::size_t>(column.kind))}};
  if (column.is_numeric()) {
    json.update({{"mean", column.mean}, {"count", column.count}});
  } else if (column.kind == Column::Kind::category) {
    json["categories"] = column.categories;
  }
  const auto add_if_set = [&json]<class Field>(const char* name, const Field& field) {
    if (field != Field{}) {
      json[name] = field;
    }
  };
  const Notation& notation = column.notation;
  add_if_set("weight", column.weight);
  add_if_set("buckets", column.buckets);
  add_if_set("commas", mark_names.at(static_cast<std::size_t>(notation.commas)));
  add_if_set("points", mark_names.at(static_cast<std::size_t>(notation.points)));
  add_if_set("assumed", notation.is_assumed);
  add_if_set("date_order", order_names.at(static_cast<std::size_t>(notation.date_order)));
  add_if_set("unit", notation.unit);
  add_if_set("declared", column.is_declared);
  add_if_set("exact", column.is_exact);
  return json;
}

Column read_column(const Json& json) {
  return {json.at("name"),
          named_in<Column::Kind>(column_kinds, json.at("kind")),
          json.value("categories", std::vector<std::string>{}),
          json.value("mean", 0.0),
          to_count<std::uint64_t>(json.value("count", Json(0U))),
          json.value("weight", 0.0),
          {named_in<Mark>(mark_names, json.value("commas", "")),
           named_in<Mark>(mark_names, json.value("points", "")), json.value("assumed", false),
           named_in<DateOrder>(order_names, json.value("date_order", "")), json.value("unit", "")},
          to_count<std::uint32_t>(json.value("buckets", Json(0U))),
          json.value("declared", false),
          json.value("exact", false)};
}

}  // namespace

Json encoding_json(const Encoding& encoding) {
  Json json = Json::object();
  for (const LabelSpelling& spelling : encoding.spellings) {
    json["spellings"].push_back({{"label", spelling.label}, {"text", spelling.text}});
  }
  if (!encoding.columns.empty()) {
    json.update({{"header", encoding.has_header}, {"decimal_commas", encoding.has_decimal_commas}});
  }
  if (encoding.hashed_features > 0) {
    json["hashed_features"] = encoding.hashed_features;
  }
  if (encoding.rules.missing) {
    json["missing"] = *encoding.rules.missing;
  }
  for (const Column& column : encoding.columns) {
    json["columns"].push_back(column_json(column));
  }
  return json;
}

SharedEncoding read_encoding(const Json& document, int format,
                             std::vector<std::string> class_names) {
  Encoding encoding{.has_header = document.value("header", false),
                    .has_decimal_commas = document.value("decimal_commas", false),
                    .class_names = std::move(class_names)};
  encoding.hashed_features = document.value("hashed_features", 0U);
  for (const Json& spelling : document.value("spellings", Json::array())) {
    encoding.spellings.push_back({spelling.at("label"), spelling.at("text")});
  }
  for (const Json& column : document.value("columns", Json::array())) {
    encoding.columns.push_back(read_column(column));
  }
  if (format > 1 && !encoding.columns.empty()) {
    encoding.rules.version = 2;
    if (document.contains("missing")) {
      encoding.rules.missing = document["missing"].get<std::vector<std::string>>();
    }
  }
  if (!encoding.is_valid()) {
    throw InputError(
        "a column has an unknown kind or notation, or the categories or classes are not in "
        "ascending order");
  }
  return SharedEncoding(std::move(encoding));
}

int format_for(const Encoding& encoding) {
  return encoding.rules.version > 1 || encoding.hashed_features > 0 ? 2 : 1;
}

Json class_json(const Encoding& encoding, double label) {
  return encoding.class_names.empty() ? Json::parse(fmt::to_string(label))
                                      : Json(encoding.label_text(label));
}

double read_class(const Json& value, std::vector<std::string>& class_names) {
  if (!value.is_string()) {
    return value.get<double>();
  }
  class_names.push_back(value);
  return static_cast<double>(class_names.size() - 1);
}

}  // namespace hearsay::internal
