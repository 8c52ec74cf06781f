#pragma once

#include "data/encoding.h"
#include "runtime/formats/json_file.h"

// Reads and writes the JSON fields in which model files and schema files store an Encoding.
namespace hearsay::internal {

/// Fields that do not apply to this encoding are left out.
Json encoding_json(const Encoding& encoding);

/// Throws InputError or Json::exception.
SharedEncoding read_encoding(const Json& document, int format,
                             std::vector<std::string> class_names);

/// The format of a model or schema file with this encoding. Format 2 is for tables that are read by
/// version 2 of the rules and for hashed names, which Hearsay 0.1 would misread. Everything else
/// stays in format 1.
int format_for(const Encoding& encoding);

/// A class label as a JSON number, or as a string if the labels are text.
Json class_json(const Encoding& encoding, double label);

/// Reads the next entry of an ascending list of classes, and returns its numeric label. A text
/// entry is appended to `class_names`, and its label is its index there.
double read_class(const Json& value, std::vector<std::string>& class_names);

}  // namespace hearsay::internal
