#pragma once

#include <algorithm>
#include <map>
#include <optional>

#include "algorithms/graph/graph.h"

namespace hearsay::internal {

/// Counts turns between loans and until they return, which set when to lend and how fast to track.
class LoanPace {
 public:
  explicit LoanPace(int turns_between_loans) : turns_between_loans_(turns_between_loans) {}

  void count_turn() { ++turns_; }

  /// A node lends again when its last loan has returned, or when it has waited long enough.
  [[nodiscard]] bool is_loan_due(bool last_is_out) const {
    constexpr double patience_turns = 5;
    return turns_ - last_lent_at_ >=
           std::max(turns_between_loans_, last_is_out ? patience_turns : 1);
  }

  void note_loan(NodeId borrower) { lent_at_[borrower] = last_lent_at_ = turns_; }

  void note_repayment(NodeId borrower) {
    const double took = turns_ - lent_at_[borrower];
    // It grows slowly, so that one slow or stalled neighbour does not set the pace.
    const double known = round_trip_.value_or(took);
    round_trip_ = known + (std::min(took, 2 * known + 1) - known) / 4;
  }

  /// How far m moves towards a turn's gradient. If it moved faster than news of it can reach y, the
  /// nodes would correct for gradients that are long gone.
  [[nodiscard]] float tracking_rate() const {
    constexpr double for_each_loan = 0.1;
    constexpr double for_each_round_trip = 0.5;
    return round_trip_ ? static_cast<float>(std::min(for_each_loan / turns_between_loans_,
                                                     for_each_round_trip / (*round_trip_ + 1)))
                       : 0;
  }

 private:
  double turns_between_loans_;
  double turns_ = 0;
  double last_lent_at_ = 0;
  std::map<NodeId, double> lent_at_;
  std::optional<double> round_trip_;
};

}  // namespace hearsay::internal
