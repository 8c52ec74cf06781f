#include "algorithms/async/heavy_tail_scaling.h"

#include <algorithm>
#include <cmath>

#include "algorithms/model/errors.h"

namespace hearsay::internal {
namespace {

// An outlier comes once an epoch, and must not be forgotten in between.
constexpr double fading_in_epoch = 0.1;
constexpr double growth_in_epoch = 5;
constexpr double shortest_epoch_turns = 4;
// The peak of a square gradient is some ten times its mean.
constexpr float usual_peak = 10;
constexpr float least_square = 1e-30F;

}  // namespace

Boost::Boost(const Scaling& scaling, double turns_in_epoch)
    : fading_(static_cast<float>(
          std::pow(fading_in_epoch, 1 / std::max(turns_in_epoch, shortest_epoch_turns)))),
      growth_(
          static_cast<float>(growth_in_epoch / std::max(turns_in_epoch, shortest_epoch_turns))) {
  for (const HeavyTail& tail : scaling.heavy_tails) {
    columns_.push_back({tail.column, tail.max_factor});
  }
}

void Boost::observe(const Matrix& gradient, double usual_square, const Matrix& point,
                    const PerColumn& rate) {
  constexpr float usual_rate = 0.1F;
  usual_square_ += usual_rate * (static_cast<float>(usual_square) - usual_square_);
  for (Column& column : columns_) {
    column.peak =
        std::max({fading_ * column.peak, gradient.col(column.index).square().sum(), least_square});
    const float size = point.col(column.index).matrix().norm();
    const float by_growth =
        growth_ * size / std::max(rate[column.index] * std::sqrt(column.peak), least_square);
    column.factor = std::clamp(std::min(usual_peak * usual_square_ / column.peak, by_growth), 1.0F,
                               column.most);
  }
}

double Boost::unaided_length(const Matrix& point) const {
  if (columns_.empty()) {
    return point.matrix().norm();
  }
  Matrix unaided = point;
  for (const Column& column : columns_) {
    unaided.col(column.index) /= std::sqrt(column.most);
  }
  return unaided.matrix().norm();
}

std::vector<float> Boost::peaks() const {
  std::vector<float> peaks;
  std::ranges::transform(columns_, std::back_inserter(peaks), &Column::peak);
  return peaks;
}

void Boost::hear(const std::vector<float>& peaks) {
  if (peaks.size() != columns_.size()) {
    throw BadMessage("its model has other dimensions");
  }
  for (std::size_t at = 0; at < peaks.size(); ++at) {
    columns_[at].peak = std::max(columns_[at].peak, peaks[at]);
  }
}

}  // namespace hearsay::internal
