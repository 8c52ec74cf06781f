#pragma once

#include <Eigen/Core>

#include "hearsay/methods/matrix.h"

namespace hearsay::internal {

/// As scores, it has a row for each output and a column for each example.
using methods::Matrix;

/// A Matrix in 64 bits.
using Doubles = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// One number for each column of a Matrix.
using PerColumn = Eigen::Array<float, 1, Eigen::Dynamic>;

/// One number for each row of a Matrix.
using PerOutput = Eigen::ArrayXf;

inline auto intercept_of(auto& parameters) { return parameters.col(parameters.cols() - 1); }
inline auto weights_of(auto& parameters) { return parameters.leftCols(parameters.cols() - 1); }

}  // namespace hearsay::internal
