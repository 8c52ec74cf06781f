#include "data/data_file.h"

#include <utility>

#include <fmt/format.h>

#include "data/idx.h"
#include "data/input_error.h"
#include "data/input_file.h"
#include "data/libsvm.h"

namespace hearsay {

DataFile read_data_file(const std::filesystem::path& path, Labels labels) {
  InputFile input(path);
  DataFile file = looks_like_idx(input) ? read_idx(input, labels) : read_libsvm(input, labels);
  if (file.as_written.size() == 0) {
    input.fail("the file has no rows");
  }
  return file;
}

Dataset to_dataset(DataFile file, FeatureIndex first_index) {
  auto* sparse = std::get_if<SparseRows>(&file.as_written.rows);
  if (sparse != nullptr) {
    sparse->first_index = first_index;
  }
  if (sparse != nullptr && sparse->width > 0 && first_index == 1) {
    if (file.first_line_with_index_zero) {
      throw InputError(fmt::format("{}:{}: feature index 0, but features are counted from 1 here",
                                   file.path.string(), *file.first_line_with_index_zero));
    }
    for (FeatureIndex& feature : sparse->features) {
      --feature;
    }
    --sparse->width;
  }
  return std::move(file.as_written);
}

}  // namespace hearsay
