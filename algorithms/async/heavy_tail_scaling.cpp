#include "algorithms/async/heavy_tail_scaling.h"

#include <algorithm>
#include <cmath>

#include "algorithms/async/constants.h"
#include "algorithms/model/errors.h"

namespace hearsay::internal {
namespace {

constexpr float min_square = 1e-30F;

}  // namespace

HeavyTailScaling::HeavyTailScaling(const Scaling& scaling, double turns_in_epoch)
    : decay_(static_cast<float>(
          std::pow(async::decay_per_epoch, 1 / std::max(turns_in_epoch, async::min_epoch_turns)))),
      growth_(static_cast<float>(async::growth_per_epoch /
                                 std::max(turns_in_epoch, async::min_epoch_turns))) {
  for (const HeavyTail& tail : scaling.heavy_tails) {
    columns_.push_back({tail.column, tail.max_factor});
  }
}

void HeavyTailScaling::observe(const Matrix& gradient, double typical_square, const Matrix& point,
                               const PerColumn& rate) {
  constexpr float smoothing_rate = 0.1F;
  typical_square_ += smoothing_rate * (static_cast<float>(typical_square) - typical_square_);
  for (Column& column : columns_) {
    column.max_square_gradient = std::max({decay_ * column.max_square_gradient,
                                           gradient.col(column.index).square().sum(), min_square});
    const float size = point.col(column.index).matrix().norm();
    const float by_growth =
        growth_ * size /
        std::max(rate[column.index] * std::sqrt(column.max_square_gradient), min_square);
    column.factor =
        std::clamp(std::min(async::max_to_mean_ratio * typical_square_ / column.max_square_gradient,
                            by_growth),
                   1.0F, column.max_factor);
  }
}

double HeavyTailScaling::unscaled_norm(const Matrix& point) const {
  if (columns_.empty()) {
    return point.matrix().norm();
  }
  Matrix unscaled = point;
  for (const Column& column : columns_) {
    unscaled.col(column.index) /= std::sqrt(column.max_factor);
  }
  return unscaled.matrix().norm();
}

std::vector<float> HeavyTailScaling::max_square_gradients() const {
  std::vector<float> max_square_gradients;
  std::ranges::transform(columns_, std::back_inserter(max_square_gradients),
                         &Column::max_square_gradient);
  return max_square_gradients;
}

void HeavyTailScaling::merge(const std::vector<float>& max_square_gradients) {
  if (max_square_gradients.size() != columns_.size()) {
    throw BadMessage("its model has other dimensions");
  }
  for (std::size_t at = 0; at < max_square_gradients.size(); ++at) {
    columns_[at].max_square_gradient =
        std::max(columns_[at].max_square_gradient, max_square_gradients[at]);
  }
}

}  // namespace hearsay::internal
