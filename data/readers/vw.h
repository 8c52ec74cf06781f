#pragma once

#include <optional>
#include <string_view>

#include "data/data_file.h"
#include "data/row_values.h"
#include "data/text/input_file.h"

namespace hearsay::internal {

/// What precedes the first bar of a line. The views are into the line.
struct VwHead {
  std::optional<double> label;
  std::string_view label_text;
  double weight = 1;
  std::string_view tag;
};

/// Parses a line of Vowpal Wabbit's text format, `label weight 'tag|namespace name:value ...`, and
/// hashes its names to `features` features. Throws InputError.
VwHead parse_vw_line(std::string_view line, std::uint32_t features, RowValues& values);

/// Appends the file's rows to `data`, with their features counted from 1 as in a LIBSVM file.
void append_vw(InputFile& input, const ReadOptions& options, Dataset& data);

}  // namespace hearsay::internal
