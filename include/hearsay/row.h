#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <vector>

#include <Eigen/Core>

namespace hearsay {

/// One value of a sparse row. Features are numbered from 0.
struct Feature {
  std::uint32_t index = 0;
  float value = 0;
};

/// A non-owning view of one row's features. It converts implicitly from a contiguous range of
/// floats or an Eigen vector (a dense row), and from a contiguous range of Features (a sparse row).
class Row {
 public:
  template <class Range>
  requires std::convertible_to<const Range&, std::span<const float>> Row(const Range& values)
      : dense_(values) {}

  template <class Range>
  requires std::convertible_to<const Range&, std::span<const Feature>> Row(const Range& features)
      : sparse_(features) {}

  template <int Size>
  Row(const Eigen::Matrix<float, Size, 1>& values)
      : dense_(values.data(), static_cast<std::size_t>(values.size())) {}

  /// At least one of these two is empty, depending on how the row was given.
  [[nodiscard]] std::span<const float> dense() const { return dense_; }
  [[nodiscard]] std::span<const Feature> sparse() const { return sparse_; }

 private:
  std::span<const float> dense_;
  std::span<const Feature> sparse_;
};

/// One labelled sparse row, for training on data in memory.
struct Example {
  double label = 0;
  std::vector<Feature> features;
};

}  // namespace hearsay
