#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "data/dataset.h"
#include "data/random.h"

namespace hearsay::internal {

enum class Source {
  gaussian_classes,   ///< Labels 0 and 1; each class is a Gaussian about a random mean.
  robust_regression,  ///< Rows of length 1, labelled by weights of length 2 plus Gaussian noise.
  sparse_text,        ///< Words drawn by Zipf's law, labelled -1 or 1 by a noisy linear model.
};

/// A synthetic problem. What is left unset is as in the paper that the source comes from.
struct Problem {
  std::optional<Source> source;
  std::optional<std::size_t> features;
  std::optional<double> noise;

  [[nodiscard]] std::size_t width() const;

  /// Of a row, at most.
  [[nodiscard]] std::size_t non_zeros() const;
};

/// An endless sequence of labelled rows. The seed fixes the problem, and each part is an
/// independent sequence from it. How the sequence is cut into draws does not change it.
class Generator {
 public:
  /// `problem` must have a source.
  Generator(const Problem& problem, std::uint64_t seed, std::uint32_t part);

  Dataset draw(std::size_t count);

 private:
  // Each adds one row's values and returns its label.
  double add_gaussian_row(SparseRows& rows);
  double add_regression_row(SparseRows& rows);
  double add_text_row(SparseRows& rows);

  Source source_;
  FeatureIndex width_;
  double noise_;
  std::vector<double> truth_;  ///< The hidden weights, or one class's mean after the other's.
  Random random_;
};

}  // namespace hearsay::internal
