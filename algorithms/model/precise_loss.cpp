#include <algorithm>
#include <cmath>

#include "algorithms/model/loss_traits.h"

namespace hearsay::internal::losses {
namespace {

/// Smaller exponents change no sum, and would produce subnormals, which are slow.
double bounded_exp(double exponent) { return std::exp(std::max(exponent, -200.0)); }

/// As accurate as std::log1p(), whose branches make it several times slower. The second term takes
/// back the rounding of the sum.
double log_one_plus(double number) {
  const double sum = 1 + number;
  return std::log(sum) - (sum - 1 - number) / sum;
}

/// The loss max(0, margin - sign * score) under the softplus smoothing of the given width.
RowLoss softplus(double target, double& score, double margin, double width) {
  const double sign = 2 * target - 1;
  const double shortfall = margin - sign * score;
  const double odds = bounded_exp(-std::abs(shortfall) / width);
  const double lesser = odds / (1 + odds);
  const double value = std::max(shortfall, 0.0);
  score = -sign * (shortfall > 0 ? 1 - lesser : lesser);
  return {value, value + width * log_one_plus(odds), std::abs(shortfall) * lesser,
          lesser * (1 - lesser) / width};
}

/// The same for several classes: the largest shortfall of the true class, smoothed by a softmax.
RowLoss softmax(double target, std::span<double> scores, double margin, double width) {
  const auto truth = static_cast<std::size_t>(target);
  const double threshold = scores[truth] - margin;
  for (double& score : scores) {
    score -= threshold;
  }
  scores[truth] = 0;
  const auto top = std::ranges::max_element(scores);
  const double value = *top;
  double rest = 0;  // The sum without its largest term, which is 1, so that no digit is lost.
  double slack = 0;
  for (double& score : scores) {
    const double below = value - score;
    score = bounded_exp(-below / width);
    rest += &score == &*top ? 0 : score;
    slack += below * score;
  }
  scores[truth] = 0;
  double others = 0;
  for (double& score : scores) {
    score /= 1 + rest;
    others += score;
  }
  scores[truth] = -others;
  return {value, value + width * log_one_plus(rest), slack / (1 + rest), 1 / width};
}

RowLoss smoothed_hinge(double target, std::span<double> scores, double margin, double width) {
  return scores.size() == 1 ? softplus(target, scores[0], margin, width)
                            : softmax(target, scores, margin, width);
}

}  // namespace

// The logistic loss is the smoothed hinge with no margin and a width of 1.
RowLoss logistic_precisely(double target, std::span<double> scores, LossShape /*shape*/) {
  const RowLoss loss = smoothed_hinge(target, scores, 0, 1);
  return {loss.smoothed, loss.smoothed, 0, loss.curvature};
}

RowLoss hinge_precisely(double target, std::span<double> scores, LossShape shape) {
  return smoothed_hinge(target, scores, 1, shape.smoothing);
}

RowLoss squared_precisely(double target, std::span<double> scores, LossShape /*shape*/) {
  scores[0] -= target;
  const double value = scores[0] * scores[0] / 2;
  return {value, value, 0, 1};
}

// The pseudo-Huber smoothing, under which every row keeps some curvature.
RowLoss absolute_precisely(double target, std::span<double> scores, LossShape shape) {
  const double smoothing = shape.smoothing;
  const double error = scores[0] - target;
  const double size = std::abs(error);
  const double root = std::sqrt(error * error + smoothing * smoothing);
  const double bend = smoothing * smoothing / root;
  scores[0] = error / root;
  return {size, root, size * bend / (root + size), bend / (root * root)};
}

RowLoss tweedie_precisely(double target, std::span<double> scores, LossShape shape) {
  // Past this the loss goes on as a straight line, so that it stays finite and convex.
  const double score = std::clamp(scores[0], -max_log_prediction, max_log_prediction);
  const double beyond = scores[0] - score;
  const double rise = 2 - shape.power;
  const double fall = 1 - shape.power;
  const double of_mean = std::exp(rise * score);
  const double of_label = target * std::exp(fall * score);
  double value = rise > 0 ? of_mean / rise : 0;
  if (target > 0) {
    // In terms of log(mean / label), which loses no digits near a perfect fit or a power of 1 or 2.
    const double log_label = std::log(target);
    const auto integral = [gap = score - log_label](double rate) {
      return rate == 0 ? gap : std::expm1(rate * gap) / rate;
    };
    value = std::exp(rise * log_label) * (integral(rise) - integral(fall));
  }
  scores[0] = of_mean - of_label;
  value = std::max(0.0, value + scores[0] * beyond);
  return {value, value, 0, rise * of_mean - fall * of_label};
}

}  // namespace hearsay::internal::losses
