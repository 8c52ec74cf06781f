#pragma once

#include <utility>

namespace hearsay::internal {

/// Keeps one checkpoint at a time on its way from the learner to the disk, so a slow disk costs
/// checkpoints and not memory. A request meanwhile is remembered, since it may be the last.
class Checkpointing {
 public:
  /// Each returns whether to start on one now.
  bool request() {
    is_wanted_ = is_under_way_;
    return !std::exchange(is_under_way_, true);
  }
  bool note_stored() { return is_under_way_ = std::exchange(is_wanted_, false); }

  void give_up() { is_under_way_ = is_wanted_ = false; }
  [[nodiscard]] bool is_under_way() const { return is_under_way_; }

 private:
  bool is_under_way_ = false;
  bool is_wanted_ = false;
};

}  // namespace hearsay::internal
