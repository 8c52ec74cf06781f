#include "tests/support/reference.h"

#include <algorithm>
#include <cmath>

#include "tests/support/synthetic.h"

namespace hearsay::internal::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The maximum, smoothed by log-sum-exp if `smoothing` is above zero. Also sets `derivatives`.
double soft_max(const VectorXd& values, double smoothing, VectorXd& derivatives) {
  const double largest = values.maxCoeff();
  derivatives = ((values.array() - largest) / std::max(smoothing, 1e-300)).exp();
  const double sum = derivatives.sum();
  derivatives /= sum;
  return largest + smoothing * std::log(sum);
}

double soft_abs(double value, double smoothing, double& derivative) {
  const double size = std::hypot(value, smoothing);
  derivative = size > 0 ? value / size : 0;
  return size;
}

double row_loss(Loss loss, const VectorXd& scores, double label, double smoothing,
                VectorXd& derivatives) {
  if (task_of(loss) == Task::regression) {
    const double error = scores[0] - label;
    derivatives = VectorXd::Constant(1, error);
    return loss == Loss::squared ? error * error / 2 : soft_abs(error, smoothing, derivatives[0]);
  }
  // Two classes are the general case with the first score fixed at zero.
  VectorXd all = scores.size() == 1 ? VectorXd(Eigen::Vector2d(0, scores[0])) : scores;
  const auto truth = static_cast<Eigen::Index>(label);
  if (loss == Loss::hinge) {
    all.array() += 1;
    all[truth] -= 1;
  }
  VectorXd all_derivatives;
  const double value =
      soft_max(all, loss == Loss::hinge ? smoothing : 1, all_derivatives) - all[truth];
  all_derivatives[truth] -= 1;
  derivatives = all_derivatives.tail(scores.size());
  return value;
}

/// BFGS with backtracking. f(x, gradient) returns the value.
template <class Function>
void minimise(Function f, VectorXd& x) {
  MatrixXd inverse = MatrixXd::Identity(x.size(), x.size());
  VectorXd gradient;
  double value = f(x, gradient);
  for (int iteration = 0; iteration < 500; ++iteration) {
    VectorXd step = -2 * inverse * gradient;
    VectorXd next_gradient;
    double next_value = 0;
    do {
      step /= 2;
      next_value = f(x + step, next_gradient);
    } while (next_value > value + 1e-4 * gradient.dot(step) && step.norm() > 1e-14);
    const VectorXd change = next_gradient - gradient;
    const double overlap = change.dot(step);
    if (overlap < 1e-13) {
      return;
    }
    const MatrixXd shear =
        MatrixXd::Identity(x.size(), x.size()) - step * change.transpose() / overlap;
    inverse = shear * inverse * shear.transpose() + step * step.transpose() / overlap;
    x += step;
    value = next_value;
    gradient = next_gradient;
  }
}

}  // namespace

MatrixXd to_matrix(const Rows& rows, std::size_t count, std::size_t width) {
  MatrixXd matrix(count, width);
  for (std::size_t index = 0; index < count; ++index) {
    const std::vector<float> row = dense_row(rows, index, width);
    std::ranges::copy(row, matrix.row(static_cast<Eigen::Index>(index)).begin());
  }
  return matrix;
}

Reference::Reference(const Dataset& data, const ModelOptions& options)
    : rows_(to_matrix(data.rows, data.size(), data.width() + 1)),
      labels_(data.labels),
      options_(options) {
  rows_.rightCols(1).setOnes();
  const auto classes = static_cast<Eigen::Index>(std::ranges::max(labels_)) + 1;
  if (task_of(options.loss) == Task::classification && classes > 2) {
    outputs_ = classes;
  }
}

double Reference::objective(const MatrixXd& parameters) const {
  MatrixXd unused;
  return evaluate(parameters, 0, unused);
}

double Reference::relative_gap(const Matrix& parameters) const {
  if (!minima_) {
    minima_ = {minimum(true), minimum(false)};
  }
  return (objective(parameters.cast<double>()) - minima_->first) /
         (minima_->second - minima_->first);
}

double Reference::evaluate(const MatrixXd& parameters, double smoothing, MatrixXd& gradient) const {
  MatrixXd scores = parameters * rows_.transpose();
  double value = 0;
  VectorXd derivatives;
  for (Eigen::Index row = 0; const double label : labels_) {
    value += row_loss(options_.loss, scores.col(row), label, smoothing, derivatives);
    scores.col(row++) = derivatives;
  }
  value /= static_cast<double>(labels_.size());
  gradient = scores * rows_ / static_cast<double>(labels_.size());
  for (Eigen::Index at = 0; at < parameters.size() - outputs_; ++at) {
    const double weight = parameters(at);
    double sign = 0;
    value +=
        options_.l2 / 2 * weight * weight + options_.l1 * soft_abs(weight, smoothing / 10, sign);
    gradient(at) += options_.l2 * weight + options_.l1 * sign;
  }
  return value;
}

double Reference::minimum(bool with_weights) const {
  MatrixXd free = MatrixXd::Constant(outputs_, rows_.cols(), with_weights ? 1 : 0);
  free.rightCols(1).setConstant(options_.intercept ? 1 : 0);
  VectorXd x = VectorXd::Zero(free.size());
  for (const double smoothing : {0.1, 0.01, 0.001}) {
    minimise(
        [&](const VectorXd& point, VectorXd& gradient) {
          MatrixXd full;
          const double value = evaluate(point.reshaped(outputs_, rows_.cols()), smoothing, full);
          gradient = full.cwiseProduct(free).reshaped();
          return value;
        },
        x);
  }
  return objective(x.reshaped(outputs_, rows_.cols()));
}

}  // namespace hearsay::internal::test
