#include "hearsay/methods/updater.h"

namespace hearsay::methods {

Updater::Updater(UpdateKind kind, const Environment& node, StepRule step, Mean mean)
    : kind_(kind), node_(node), step_(step), mean_kind_(mean), point_(node.start()), mean_(point_) {
  if (kind == UpdateKind::dual_averaging) {
    dual_.setZero(point_.rows(), point_.cols());
  } else if (kind == UpdateKind::accelerated) {
    aggregate_ = between_ = point_;
  }
}

void Updater::apply(const Matrix& gradient) {
  const auto round = static_cast<double>(++updates_);
  if (kind_ == UpdateKind::accelerated) {
    accelerate(gradient, round);
    return;
  }
  if (mean_kind_ == Mean::from_first) {
    mean_.add(point_);
  }
  if (kind_ == UpdateKind::dual_averaging) {
    dual_ += gradient;
    node_.primal_from_dual(dual_, step_.at(round + 1), point_);
  } else {
    node_.descend(gradient, step_.at(round), point_);
  }
  if (mean_kind_ == Mean::from_second) {
    mean_.add(point_);
  }
}

void Updater::accelerate(const Matrix& gradient, double round) {
  const double beta = (round + 1) / 2;
  node_.descend(gradient, beta * step_.at(round), point_);
  aggregate_ += static_cast<float>(1 / beta) * (point_ - aggregate_);
  between_ = aggregate_ + static_cast<float>(1 / (beta + 0.5)) * (point_ - aggregate_);
}

}  // namespace hearsay::methods
