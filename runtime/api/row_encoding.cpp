#include "runtime/api/row_encoding.h"

#include <cmath>

#include <fmt/format.h>

#include "data/limits.h"
#include "data/record.h"
#include "hearsay/error.h"

namespace hearsay::internal {

void check_table_features(const Row& row, const Encoding& encoding, std::size_t width) {
  if (lacks_table_features(row, encoding, width)) {
    throw InputError(fmt::format(
        "the row has {} values, but the model's columns make {} features; give a record of Fields",
        row.dense().size() + row.precise().size(), width));
  }
}

void read_values(const Row& row, const Encoding& encoding, std::size_t width, RowValues& values) {
  const std::size_t size = row.dense().size() + row.precise().size();
  if (size > width) {
    throw InputError(fmt::format("the row has {} values, but there are {} features", size, width));
  }
  check_table_features(row, encoding, width);
  values.clear();
  const auto add_dense = [&values](auto dense) {
    for (FeatureIndex feature = 0; feature < dense.size(); ++feature) {
      if (dense[feature] != 0) {
        values.push_back({feature, dense[feature]});
      }
    }
  };
  add_dense(row.dense());
  add_dense(row.precise());
  for (const Feature feature : row.sparse()) {
    values.push_back({feature.index, feature.value});
  }
  if (row.is_record()) {
    encode_record(encoding, row.fields(), values);
  }
}

void check_values(const RowValues& values, std::size_t width) {
  for (const auto [feature, value] : values) {
    if (feature >= width) {
      throw InputError(
          fmt::format("the row has feature {}, but the features are 0 to {}", feature, width - 1));
    }
    if (std::isnan(value) || std::abs(value) > limits::magnitude) {
      throw InputError(
          fmt::format("the row has a value that is not finite, or is past the limit of {:g}: {:g}",
                      limits::magnitude, value));
    }
  }
}

}  // namespace hearsay::internal
