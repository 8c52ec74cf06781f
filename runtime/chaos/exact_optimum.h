#pragma once

#include <Eigen/Core>

#include "algorithms/model/model.h"

namespace hearsay::internal {

/// The optimum of a small problem in 64 bits, by a plain central solver. It judges the finish, so
/// it shares no code with it.
class ExactOptimum {
 public:
  /// Whether it can solve problems with this model and these rows.
  static bool covers(const ModelOptions& options, std::size_t classes, std::size_t rows,
                     std::size_t width);

  /// `like` gives the classes and the features.
  ExactOptimum(ModelOptions options, const Dataset& data, const LinearModel& like);

  [[nodiscard]] double objective(const LinearModel& model) const;

  /// The relative gap of a model with this objective. The solver's own error is in the model's
  /// favour.
  [[nodiscard]] double relative_gap(double model_objective) const;

 private:
  struct Expansion {
    double value = 0;
    Eigen::VectorXd gradient;
    Eigen::MatrixXd hessian;
  };

  /// The last parameter is the intercept. Each corner is rounded off by about `smoothing`.
  [[nodiscard]] Expansion expand(const Eigen::MatrixXd& rows, const Eigen::VectorXd& parameters,
                                 double smoothing, bool with_derivatives) const;
  [[nodiscard]] double minimum(const Eigen::MatrixXd& rows) const;

  ModelOptions options_;
  Eigen::MatrixXd rows_;    ///< With a last column for the intercept.
  Eigen::VectorXd labels_;  ///< -1 and 1 for classes.
  double optimum_ = 0;
  double intercept_only_ = 0;
};

}  // namespace hearsay::internal
