#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "algorithms/node_setup.h"

namespace hearsay::internal::finish {

/// How much of the Hessian a pass sums.
enum class Curvature : std::uint8_t { none, diagonal, blocks, full };

using PerColumn64 = Eigen::Array<double, 1, Eigen::Dynamic>;

/// What every node knows of the optimisation problem from the job and the schema.
///
/// The finish works on centred features and labels, so that a column such as a date loses no
/// digits. A *point* has the model's own weights, and the intercept that goes with that centring.
/// Under model.standardize the features are also scaled, so that the penalties apply to a point as
/// it is.
struct Problem {
  /// The setup and the schema must outlive this object.
  Problem(const NodeSetup& setup, const Schema& agreed_schema);

  const Schema& schema;
  ModelOptions options;  ///< Cross-validation changes the penalties in a copy of the problem.
  const LossTraits& loss;
  NodeId nodes;
  double tolerance;
  Eigen::Index outputs;
  Eigen::Index columns;  ///< The features, then the intercept.
  PerColumn64 centre;    ///< Zero for a mostly empty feature, so that sparse rows stay sparse.
  PerColumn64
      scale;  ///< Multiplies a centred feature. It is 1 unless the features are standardised.
  double label_centre = 0;
  std::vector<FeatureIndex> centred_columns;  ///< Those whose `centre` is not zero.
  std::size_t solver_threads;  ///< The other nodes wait for the solver, so it may use their cores.
  Curvature curvature;         ///< The most that is worth summing to solve the problem.

  [[nodiscard]] Doubles zeros() const { return Doubles::Zero(outputs, columns); }
  [[nodiscard]] bool fits(const Doubles& point) const {
    return point.rows() == outputs && point.cols() == columns;
  }
  [[nodiscard]] Eigen::Index classes() const { return std::ssize(schema.classes); }

  /// Whether the loss is a function of the score less the label, so that offsets can join the
  /// labels.
  [[nodiscard]] bool has_residuals() const {
    return loss.task == Task::regression && !loss.has_log_link;
  }

  /// Whether the census gives the best intercept, and a dual point that balances any other.
  [[nodiscard]] bool has_plain_intercept() const {
    return has_residuals() || (!loss.has_log_link && !schema.has_offsets());
  }

  /// The variance of a feature in the coordinates of a point.
  [[nodiscard]] double variance_of(Eigen::Index column) const {
    return schema.statistics[static_cast<std::size_t>(column)].variance * scale[column] *
           scale[column];
  }

  /// The same among the rows that have the feature, roughly. A rare category's is about 1.
  [[nodiscard]] double spread_of(Eigen::Index column) const {
    return variance_of(column) /
           std::max(schema.statistics[static_cast<std::size_t>(column)].share, 1e-9F);
  }

  [[nodiscard]] Doubles to_parameters(Doubles point) const;
  [[nodiscard]] Doubles to_point(Doubles parameters) const;

  /// Whether a penalty or a constraint keeps the optimum finite, which a proof needs.
  [[nodiscard]] bool is_regularised() const {
    return options.l2 > 0 || options.l1 > 0 || options.constraint != Constraint::none;
  }
  [[nodiscard]] double penalty(const Doubles& point) const;

  /// The name of a column's feature, for a message.
  [[nodiscard]] std::string name_of(Eigen::Index column) const;
};

/// The number of entries in the lower triangle of a square matrix. Entry (row, column) of a packed
/// triangle is at triangle(row) + column.
constexpr Eigen::Index triangle(Eigen::Index size) { return size * (size + 1) / 2; }

/// The symmetric matrix whose lower triangle is packed at `packed`.
template <class Number>
Eigen::MatrixX<Number> unpack_triangle(const Number* packed, Eigen::Index size) {
  Eigen::MatrixX<Number> matrix(size, size);
  for (Eigen::Index outer = 0; outer < size; ++outer) {
    for (Eigen::Index inner = 0; inner <= outer; ++inner) {
      matrix(outer, inner) = matrix(inner, outer) = *packed++;
    }
  }
  return matrix;
}

/// Rounds each number to 32 bits.
inline Doubles rounded(const Doubles& numbers) { return numbers.cast<float>().cast<double>(); }

inline double dot(const Doubles& left, const Doubles& right) { return (left * right).sum(); }

}  // namespace hearsay::internal::finish
