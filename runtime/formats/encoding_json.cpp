#include "runtime/formats/encoding_json.h"

#include <algorithm>
#include <array>

namespace hearsay::internal {
namespace {

constexpr std::array<std::string_view, 4> column_kinds{"number", "category", "label", "ignored"};

Json column_json(const Column& column) {
  Json json{{"name", column.name},
            {"kind", column_kinds.at(static_cast<std::size_t>(column.kind))}};
  if (column.kind == Column::Kind::number) {
    json.update({{"mean", column.mean}, {"count", column.count}});
  } else if (column.kind == Column::Kind::category) {
    json["categories"] = column.categories;
  }
  return json;
}

Column read_column(const Json& json) {
  const auto* kind = std::ranges::find(column_kinds, json.at("kind").get<std::string>());
  return {json.at("name"), static_cast<Column::Kind>(kind - column_kinds.begin()),
          json.value("categories", std::vector<std::string>{}), json.value("mean", 0.0),
          to_count<std::uint64_t>(json.value("count", Json(0U)))};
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
  for (const Column& column : encoding.columns) {
    json["columns"].push_back(column_json(column));
  }
  return json;
}

SharedEncoding read_encoding(const Json& document, std::vector<std::string> class_names) {
  Encoding encoding{.has_header = document.value("header", false),
                    .has_decimal_commas = document.value("decimal_commas", false),
                    .class_names = std::move(class_names)};
  for (const Json& spelling : document.value("spellings", Json::array())) {
    encoding.spellings.push_back({spelling.at("label"), spelling.at("text")});
  }
  for (const Json& column : document.value("columns", Json::array())) {
    encoding.columns.push_back(read_column(column));
  }
  if (!encoding.is_valid()) {
    throw InputError(
        "a column has an unknown kind, or the categories or classes are not in ascending order");
  }
  return SharedEncoding(std::move(encoding));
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
