#pragma once

#include <cstdint>

#include "hearsay/methods/matrix.h"

namespace hearsay::methods {

/// The mean of the points added so far. It is kept in doubles: in floats, a millionth point would
/// barely move it.
class RunningMean {
 public:
  RunningMean() = default;

  /// `start` stands in until a point is added.
  explicit RunningMean(const Matrix& start) : mean_(start.cast<double>()) {}

  void add(const Matrix& point) {
    mean_ += (point.cast<double>() - mean_) * (1 / static_cast<double>(++count_));
  }

  [[nodiscard]] Matrix value() const { return mean_.cast<float>(); }

  void serialize(auto& archive) { archive(mean_, count_); }

 private:
  Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> mean_;
  std::uint64_t count_ = 0;
};

}  // namespace hearsay::methods
