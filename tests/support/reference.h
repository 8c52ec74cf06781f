#pragma once

#include <optional>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "algorithms/model/matrix.h"
#include "algorithms/model/options.h"
#include "data/dataset.h"

namespace hearsay::internal::test {

/// The rows as a plain matrix of doubles.
Eigen::MatrixXd to_matrix(const Rows& rows, std::size_t count, std::size_t width);

/// The objective written out plainly in doubles, sharing no code with the product, and a central
/// solver for it. Class labels must be 0, 1, 2 and so on.
class Reference {
 public:
  Reference(const Dataset& data, const ModelOptions& options);

  [[nodiscard]] double objective(const Eigen::MatrixXd& parameters) const;

  /// (f - f*) / (f0 - f*), where f0 is the best objective with no weights.
  [[nodiscard]] double relative_gap(const Matrix& parameters) const;

 private:
  /// With `smoothing` above zero, each kink of the objective is rounded off by about that much.
  double evaluate(const Eigen::MatrixXd& parameters, double smoothing,
                  Eigen::MatrixXd& gradient) const;
  [[nodiscard]] double minimum(bool with_weights) const;

  Eigen::MatrixXd rows_;  ///< With a last column of ones.
  std::vector<double> labels_;
  ModelOptions options_;
  Eigen::Index outputs_ = 1;
  mutable std::optional<std::pair<double, double>> minima_;
};

}  // namespace hearsay::internal::test
