#include "runtime/formats/schema_file.h"

#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/formats/encoding_json.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_schema_file_bytes = std::size_t{1} << 31U;

Json statistics_json(const ColumnStatistics& column) {
  return {column.mean, column.variance, column.min, column.max, column.share, column.typical};
}

ColumnStatistics to_statistics(const Json& list) {
  const ColumnStatistics column{list.at(0), list.at(1), list.at(2),
                                list.at(3), list.at(4), list.at(5)};
  if (std::min<double>({column.variance, column.share, column.typical}) < 0 ||
      !std::isfinite(column.share + column.typical) || column.min > column.max ||
      !std::isfinite(column.max - column.min / 2)) {
    throw InputError(
        fmt::format("the column statistics {} are invalid", list.dump().substr(0, 80)));
  }
  return column;
}

Schema to_schema(const Json& json) {
  const int format = check_format(json, "schema", latest_schema_format);
  Schema schema{.rows = to_count<std::uint64_t>(json.at("rows")),
                .non_zeros = to_count<std::uint64_t>(json.at("non_zeros")),
                .width = to_count<std::uint64_t>(json.at("width")),
                .largest_square_norm = json.at("largest_square_norm"),
                .label = to_statistics(json.at("label")),
                .principal_share = json.value("principal_share", 0.0)};
  if (!json.at("first_index").is_null()) {
    schema.first_index = to_count<FeatureIndex>(json["first_index"]);
  }
  std::vector<std::string> class_names;
  for (const Json& entry : json.at("classes")) {
    schema.classes.push_back({read_class(entry.at("label"), class_names),
                              to_count<std::uint64_t>(entry.at("rows")),
                              entry.value("weight", 0.0)});
  }
  if (json.contains("weights")) {
    schema.weights = {json["weights"].at(0), json["weights"].at(1), json["weights"].at(2)};
  }
  if (json.contains("offset")) {
    schema.offset = to_statistics(json["offset"]);
  }
  for (const Json& entry : json.at("shards")) {
    schema.shard_sizes.push_back(
        {to_count<std::uint64_t>(entry.at("rows")), to_count<std::uint64_t>(entry.at("count"))});
  }
  for (const Json& entry : json.at("features")) {
    schema.features.push_back(to_count<FeatureIndex>(entry.at(0)));
    schema.statistics.push_back(to_statistics(entry.at(1)));
  }
  schema.encoding = read_encoding(json, format, std::move(class_names));
  if (!schema.is_valid() || schema.rows == 0) {
    throw InputError("the schema's fields are inconsistent, or are past the limits");
  }
  return schema;
}

}  // namespace

std::string to_json(const Schema& schema) {
  Json head{{"format", format_for(*schema.encoding)},
            {"rows", schema.rows},
            {"non_zeros", schema.non_zeros},
            {"width", schema.width},
            {"first_index", schema.first_index ? Json(*schema.first_index) : Json()},
            {"largest_square_norm", schema.largest_square_norm},
            {"label", statistics_json(schema.label)},
            {"classes", Json::array()},
            {"shards", Json::array()}};
  for (const ClassCount& count : schema.classes) {
    head["classes"].push_back(
        {{"label", class_json(*schema.encoding, count.label)}, {"rows", count.rows}});
    if (count.weight > 0) {
      head["classes"].back()["weight"] = count.weight;
    }
  }
  if (schema.weights.sum > 0) {
    head["weights"] = {schema.weights.sum, schema.weights.squares, schema.weights.max};
  }
  if (schema.has_offsets()) {
    head["offset"] = statistics_json(schema.offset);
  }
  if (schema.principal_share > 0) {
    head["principal_share"] = schema.principal_share;
  }
  for (const ShardCount& count : schema.shard_sizes) {
    head["shards"].push_back({{"rows", count.rows}, {"count", count.shards}});
  }
  head.update(encoding_json(*schema.encoding));
  // Written as text directly, because a JSON tree of millions of features would be too large.
  std::string text = "{\n" + fields_text(head) + "  \"features\": [";
  for (std::size_t at = 0; at < schema.features.size(); ++at) {
    text += fmt::format("{}\n    [{},{}]", at == 0 ? "" : ",", schema.features[at],
                        statistics_json(schema.statistics[at]).dump());
  }
  return text + "\n  ]\n}\n";
}

bool is_schema_file(const std::filesystem::path& path) {
  // A pipe can be read only once, so leave it for the data readers.
  std::error_code ignored;
  if (!is_regular_file(path, ignored)) {
    return false;
  }
  InputFile file(path);
  const std::string_view start = file.peek(64);
  return start.starts_with('{') && start.find("\"format\"") != std::string_view::npos;
}

Schema read_schema_file(const std::filesystem::path& path) {
  return read_json_file(path, "schema", max_schema_file_bytes, to_schema);
}

}  // namespace hearsay::internal
