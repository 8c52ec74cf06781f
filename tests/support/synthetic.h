#pragma once

#include <cstdint>
#include <string>

#include "data/dataset.h"
#include "data/readers/libsvm.h"

namespace hearsay::internal::test {

struct Recipe {
  std::size_t rows = 400;
  std::size_t width = 6;
  std::size_t classes = 3;  ///< Zero for regression.
  double density = 1;
  std::uint64_t seed = 1;
};

/// Sparse rows whose features have different means and scales, labelled by a noisy linear model.
Dataset make_data(const Recipe& recipe);

/// A row's values with its zeros filled in.
std::vector<float> dense_row(const Rows& rows, std::size_t index, std::size_t width);

}  // namespace hearsay::internal::test
