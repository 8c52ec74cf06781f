#pragma once

#include <limits>
#include <utility>

#include "algorithms/algorithm.h"
#include "algorithms/finish/constants.h"

namespace hearsay::internal {

/// Decides when gossip has stopped paying, from the loss that one node sees on the rows that it is
/// about to learn from. That covers both ways in which it ends: a crawl near the optimum, and
/// unlike shards that pull against each other over slow links.
class Handover {
 public:
  Handover() = default;

  /// `epoch_rows` is the size of an average shard.
  Handover(double epoch_rows, double max_epochs)
      : epoch_rows_(epoch_rows), epochs_left_(max_epochs) {}

  void count(const Turn& turn) {
    rows_ += static_cast<double>(turn.rows);
    loss_sum_ += turn.loss_sum;
    if (rows_ >= epoch_rows_ && !is_due()) {
      const double loss = std::exchange(loss_sum_, 0) / std::exchange(rows_, 0);
      const bool has_gained = loss < (1 - finish::min_gain_per_epoch) * last_loss_;
      epochs_left_ = has_gained ? epochs_left_ - 1 : 0;
      last_loss_ = loss;
    }
  }

  [[nodiscard]] bool is_due() const { return epochs_left_ <= 0; }

 private:
  double epoch_rows_ = 1;
  double epochs_left_ = 0;
  double rows_ = 0;
  double loss_sum_ = 0;
  double last_loss_ = std::numeric_limits<double>::infinity();
};

}  // namespace hearsay::internal
