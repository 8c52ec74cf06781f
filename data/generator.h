#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "data/dataset.h"
#include "data/random.h"

namespace hearsay::internal {

enum class Source {
  gaussian_classes,   ///< Labels 0 and 1; each class is Gaussian around a random mean.
  robust_regression,  ///< Rows of norm 1, labelled by weights of norm 2 plus Gaussian noise.
  sparse_text,        ///< Words drawn by Zipf's law, labelled -1 or 1 by a noisy linear model.
};

/// A synthetic problem. Unset fields take their values from the paper that defines the source.
struct Problem {
  std::optional<Source> source;
  std::optional<std::size_t> features;
  std::optional<double> noise;

  [[nodiscard]] std::size_t width() const;

  /// The largest number of non-zero values in a row.
  [[nodiscard]] std::size_t non_zeros() const;
};

/// Generates an endless sequence of labelled rows. The seed determines the problem, and each `part`
/// is an independent sequence of rows from that problem. The sequence is the same however it is
/// divided into calls to draw().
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
  /// The true weights. For Gaussian classes, the mean of class 0 followed by the mean of class 1.
  std::vector<double> truth_;
  Random random_;
};

}  // namespace hearsay::internal
