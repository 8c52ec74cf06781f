#pragma once

#include <filesystem>
#include <string_view>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "data/text/input_file.h"
#include "data/text/out_of_memory.h"
#include "hearsay/error.h"

// Helpers for reading and writing JSON files. `kind` names the file type in errors, such as
// "model".
namespace hearsay::internal {

using Json = nlohmann::ordered_json;

/// Parses text and returns convert(document). Throws an InputError that names `path`.
auto parse_json(std::string_view text, const std::filesystem::path& path, std::string_view kind,
                auto convert) {
  // The JSON library copies and prints recursively, so deep nesting would overflow the stack.
  const auto limit_depth = [](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    constexpr int max_depth = 16;
    return depth <= max_depth
               ? true
               : throw InputError(fmt::format(
                     "the JSON is nested too deeply: the limit is {} levels", max_depth));
  };
  try {
    return while_reading(path, [&] { return convert(Json::parse(text, limit_depth)); });
  } catch (const Json::exception& error) {
    const std::string_view detail = error.what();
    throw InputError(fmt::format("{}: not a {} file: {}", path.string(), kind,
                                 detail.substr(detail.find("] ") + 2, 200)));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

/// The same for a file's text.
auto read_json_file(const std::filesystem::path& path, std::string_view kind, std::size_t max_bytes,
                    auto convert) {
  const std::string text = while_reading(path, [&] { return read_text(path, max_bytes); });
  return parse_json(text, path, kind, convert);
}

/// Converts a JSON number to an unsigned integer. Throws InputError if it is not one, or is too
/// large.
template <class Count>
Count to_count(const Json& number) {
  if (!number.is_number_unsigned() || number > std::numeric_limits<Count>::max()) {
    throw InputError(fmt::format("{} is not a count", number.dump().substr(0, 40)));
  }
  return number.get<Count>();
}

/// Formats an object's fields one to a line, each followed by a comma. The entries of a "columns"
/// field get a line each.
inline std::string fields_text(const Json& fields) {
  std::string text;
  for (const auto& field : fields.items()) {
    std::string value = field.value().dump(-1, ' ', false, Json::error_handler_t::replace);
    if (field.key() == "columns") {
      value = "[";
      for (const Json& column : field.value()) {
        value += (value.size() > 1 ? ",\n    " : "\n    ") +
                 column.dump(-1, ' ', false, Json::error_handler_t::replace);
      }
      value += "\n  ]";
    }
    text += fmt::format("  \"{}\": {},\n", field.key(), value);
  }
  return text;
}

/// Returns the document's "format" field. Throws InputError unless it is from 1 to `latest`.
inline int check_format(const Json& document, std::string_view kind, int latest) {
  if (!document.contains("format")) {
    throw InputError(fmt::format("not a {} file: it has no \"format\"", kind));
  }
  for (int format = 1; format <= latest; ++format) {
    if (document["format"] == format) {
      return format;
    }
  }
  throw InputError(fmt::format("the {} has format {}, and this version reads {}", kind,
                               document["format"].dump().substr(0, 20),
                               latest == 1 ? "format 1" : fmt::format("formats 1 to {}", latest)));
}

}  // namespace hearsay::internal
