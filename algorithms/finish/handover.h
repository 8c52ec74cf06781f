#pragma once

#include <algorithm>
#include <limits>
#include <utility>

#include "algorithms/algorithm.h"
#include "algorithms/finish/constants.h"

namespace hearsay::internal {

/// Decides when gossip has stopped paying, from the loss that one node sees on the rows that it is
/// about to learn from. That covers both ways in which it ends: a crawl near the optimum, and
/// unlike shards that pull against each other over slow links.
///
/// Gossip is weighed against the finish, whose passes wait for the slowest node. So an epoch here
/// lasts until that node has done one too.
class Handover {
 public:
  Handover() = default;

  /// `epoch_rows` is the size of an average shard.
  Handover(double epoch_rows, double max_epochs)
      : epoch_rows_(epoch_rows), epochs_left_(max_epochs) {}

  /// `slowest_rows` is the fewest rows that any node is known to have learned from so far.
  void count(const Turn& turn, double slowest_rows) {
    rows_ += static_cast<double>(turn.rows);
    loss_sum_ += turn.loss_sum;
    const double awaited_rows =
        std::max(slowest_rows - slowest_rows_before_, rows_ / finish::max_awaited_slowdown);
    if (std::min(rows_, awaited_rows) >= epoch_rows_ && !is_due()) {
      const double loss = std::exchange(loss_sum_, 0) / std::exchange(rows_, 0);
      const bool has_gained = loss < (1 - finish::min_gain_per_epoch) * last_loss_;
      epochs_left_ = has_gained ? epochs_left_ - 1 : 0;
      last_loss_ = loss;
      slowest_rows_before_ = slowest_rows;
    }
  }

  [[nodiscard]] bool is_due() const { return epochs_left_ <= 0; }

 private:
  double epoch_rows_ = 1;
  double epochs_left_ = 0;
  double rows_ = 0;
  double slowest_rows_before_ = 0;
  double loss_sum_ = 0;
  double last_loss_ = std::numeric_limits<double>::infinity();
};

}  // namespace hearsay::internal
