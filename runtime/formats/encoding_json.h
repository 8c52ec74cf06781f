#pragma once

#include "data/encoding.h"
#include "runtime/formats/json_file.h"

// The fields in which model files and schema files keep an Encoding.
namespace hearsay::internal {

/// Only the fields that say something.
Json encoding_json(const Encoding& encoding);

/// Throws InputError or Json::exception.
SharedEncoding read_encoding(const Json& document, std::vector<std::string> class_names);

/// As a number, or as text.
Json class_json(const Encoding& encoding, double label);

/// The label of a class in an ascending list of them. Adds to `class_names` if it is text.
double read_class(const Json& value, std::vector<std::string>& class_names);

}  // namespace hearsay::internal
