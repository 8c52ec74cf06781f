#include "runtime/chaos/exact_optimum.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <Eigen/Cholesky>

namespace hearsay::internal {
namespace {

constexpr std::size_t max_unknowns = 300;

struct Derivatives {
  double value;
  double slope;
  double curvature;
};

Derivatives rounded_absolute(double x, double smoothing) {
  const double root = std::hypot(x, smoothing);
  return root > 0 ? Derivatives{root, x / root, smoothing * smoothing / (root * root * root)}
                  : Derivatives{};
}

Derivatives row_loss(const LossTraits& loss, double score, double label, double smoothing) {
  if (loss.has_probabilities) {
    const double margin = label * score;
    const double wrong = 1 / (1 + std::exp(margin));
    return {std::max(-margin, 0.0) + std::log1p(std::exp(-std::abs(margin))), -label * wrong,
            wrong * (1 - wrong)};
  }
  if (loss.task == Task::classification) {
    const Derivatives size = rounded_absolute(1 - label * score, smoothing);
    return {(1 - label * score + size.value) / 2, -label * (1 + size.slope) / 2,
            size.curvature / 2};
  }
  return loss.is_quadratic ? Derivatives{(score - label) * (score - label) / 2, score - label, 1}
                           : rounded_absolute(score - label, smoothing);
}

/// Under an l2 penalty the weights lie in the span of the rows, so any features with the same inner
/// products give the same optimum.
Eigen::MatrixXd with_fewer_features(const Eigen::MatrixXd& rows) {
  const Eigen::MatrixXd features = rows.leftCols(rows.cols() - 1);
  Eigen::MatrixXd fewer(rows.rows(), rows.rows() + 1);
  fewer.leftCols(rows.rows()) = (features * features.transpose()).llt().matrixL();
  fewer.rightCols(1) = rows.rightCols(1);
  return fewer;
}

}  // namespace

bool ExactOptimum::covers(const ModelOptions& options, std::size_t classes, std::size_t rows,
                          std::size_t width) {
  const bool is_small =
      width <= max_unknowns || (rows <= max_unknowns && options.l1 == 0 && options.l2 > 0);
  return has_scores(options.loss) && classes <= 2 && options.constraint == Constraint::none &&
         is_small;
}

ExactOptimum::ExactOptimum(ModelOptions options, const Dataset& data, const LinearModel& like)
    : options_(std::move(options)),
      rows_(Eigen::MatrixXd::Zero(std::ssize(data.labels), like.parameters.cols())),
      labels_(Eigen::VectorXd::Map(data.labels.data(), std::ssize(data.labels))) {
  const Dataset fitted = refitted_to(like, data).value_or(data);
  for (Eigen::Index row = 0; row < rows_.rows(); ++row) {
    const auto index = static_cast<std::size_t>(row);
    const auto set = [&](FeatureIndex feature, double value) { rows_(row, feature) = value; };
    std::visit([&](const auto& stored) { stored.for_each_precisely(index, set); }, fitted.rows);
    if (!like.classes.empty()) {
      labels_[row] = fitted.labels[index] == like.classes.back() ? 1 : -1;
    }
  }
  rows_.rightCols(1).setConstant(options_.has_intercept() ? 1 : 0);
  intercept_only_ = minimum(rows_.rightCols(1));
  optimum_ = std::min(intercept_only_,
                      minimum(like.width() > max_unknowns ? with_fewer_features(rows_) : rows_));
}

double ExactOptimum::objective(const LinearModel& model) const {
  return expand(rows_, model.widened().row(0).transpose(), 0, false).value;
}

double ExactOptimum::relative_gap(double model_objective) const {
  // As docs/convergence.md defines it. With one class, the objective can be made as small as
  // wanted.
  const double floor = intercept_only_ * (traits_of(options_.loss).is_nonsmooth ? 1e-4 : 1e-7);
  // For a model that is worse than the intercept alone, too high an optimum overstates the gap.
  constexpr double solver_error = 1e-9;
  const auto gap_to = [&](double optimum) {
    return (model_objective - optimum) /
           (intercept_only_ < 1e-9 ? 1 : std::max(intercept_only_ - optimum, floor));
  };
  return std::min(gap_to(optimum_), gap_to(optimum_ - solver_error));
}

ExactOptimum::Expansion ExactOptimum::expand(const Eigen::MatrixXd& rows,
                                             const Eigen::VectorXd& parameters, double smoothing,
                                             bool with_derivatives) const {
  const auto count = static_cast<double>(rows.rows());
  Eigen::VectorXd slopes = rows * parameters;
  Eigen::MatrixXd weighted = with_derivatives ? rows : Eigen::MatrixXd();
  Expansion sum;
  for (Eigen::Index row = 0; row < rows.rows(); ++row) {
    const Derivatives loss =
        row_loss(traits_of(options_.loss), slopes[row], labels_[row], smoothing);
    sum.value += loss.value / count;
    slopes[row] = loss.slope / count;
    if (with_derivatives) {
      weighted.row(row) *= loss.curvature / count;
    }
  }
  if (with_derivatives) {
    sum.gradient = rows.transpose() * slopes;
    sum.hessian = rows.transpose() * weighted;
  }
  for (Eigen::Index at = 0; at + 1 < parameters.size(); ++at) {
    const Derivatives size = rounded_absolute(parameters[at], smoothing);
    sum.value += options_.l2 / 2 * parameters[at] * parameters[at] + options_.l1 * size.value;
    if (with_derivatives) {
      sum.gradient[at] += options_.l2 * parameters[at] + options_.l1 * size.slope;
      sum.hessian(at, at) += options_.l2 + options_.l1 * size.curvature;
    }
  }
  return sum;
}

/// Newton's method with step halving, on less and less smoothing.
double ExactOptimum::minimum(const Eigen::MatrixXd& rows) const {
  const bool has_corners = traits_of(options_.loss).is_nonsmooth || options_.l1 > 0;
  Eigen::VectorXd parameters = Eigen::VectorXd::Zero(rows.cols());
  for (int level = 0; level < (has_corners ? 12 : 1); ++level) {
    const double smoothing = std::pow(0.1, level);
    for (int iteration = 0; iteration < 60; ++iteration) {
      Expansion here = expand(rows, parameters, smoothing, true);
      here.hessian.diagonal().array() += 1e-30;
      Eigen::VectorXd step = -here.hessian.llt().solve(here.gradient);
      if (!step.allFinite() || -step.dot(here.gradient) < 1e-17) {
        break;
      }
      int halvings = 0;
      while (halvings < 60 &&
             !(expand(rows, parameters + step, smoothing, false).value < here.value)) {
        step /= 2;
        ++halvings;
      }
      if (halvings == 60) {
        break;
      }
      parameters += step;
    }
  }
  return expand(rows, parameters, 0, false).value;
}

}  // namespace hearsay::internal
