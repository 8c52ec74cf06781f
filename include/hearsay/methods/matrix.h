#pragma once

#include <Eigen/Core>

namespace hearsay::methods {

/// Row-major, with coefficient-wise arithmetic. As a point or a gradient it has a row for each
/// output and a column for each feature, then a last column for the intercept.
using Matrix = Eigen::Array<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

}  // namespace hearsay::methods
