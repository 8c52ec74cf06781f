#include "data/readers/data_file_reader.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include "data/readers/idx.h"
#include "data/readers/libsvm.h"
#include "data/table/csv.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"

namespace hearsay::internal {

namespace {

bool looks_like_markup(std::string_view start) {
  const auto opens = [start](std::string_view pattern) { return start.starts_with(pattern); };
  const auto has_line = [start](std::string_view pattern) {
    return start.find(pattern) != std::string_view::npos;
  };
  return std::ranges::any_of(std::array{"{\"", "{\n", "[{", "[\n", "<?", "<!", "<html"}, opens) ||
         std::ranges::any_of(std::array{"\n@attribute", "\n@ATTRIBUTE"}, has_line);
}

DataFile read_text_file(InputFile& input, const ReadOptions& options) {
  input.begin_text();
  const std::string_view start = input.peek_lines();
  if (!options.table.format && looks_like_markup(start)) {
    input.fail("this looks like JSON, XML or ARFF; the supported formats are CSV, LIBSVM and IDX");
  }
  const bool expects_table = options.like && !(*options.like)->columns.empty();
  const Format format = options.table.format.value_or(
      looks_like_libsvm(start).value_or(!expects_table) ? Format::libsvm : Format::csv);
  return format == Format::libsvm ? read_libsvm(input, options.labels) : read_csv(input, options);
}

}  // namespace

DataFile read_data_file(const std::filesystem::path& path, const ReadOptions& options) {
  InputFile input(path);
  DataFile file =
      looks_like_idx(input) ? read_idx(input, options.labels) : read_text_file(input, options);
  if (file.as_written.size() == 0) {
    input.fail("the file has no rows");
  }
  return file;
}

Dataset to_dataset(DataFile file, FeatureIndex first_index) {
  const bool is_table = !file.as_written.encoding->columns.empty();
  auto* sparse = is_table ? nullptr : std::get_if<SparseRows>(&file.as_written.rows);
  if (sparse != nullptr) {
    sparse->first_index = first_index;
  }
  if (sparse != nullptr && sparse->width > 0 && first_index == 1) {
    if (file.first_line_with_index_zero) {
      throw InputError(
          fmt::format("{}:{}: feature index 0, but features are counted from 1 here; "
                      "to count from 0, train with data.first_index = 0",
                      file.path.string(), *file.first_line_with_index_zero));
    }
    for (FeatureIndex& feature : sparse->features) {
      --feature;
    }
    --sparse->width;
  }
  return std::move(file.as_written);
}

}  // namespace hearsay::internal
