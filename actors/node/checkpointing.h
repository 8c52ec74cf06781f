#pragma once

#include <utility>

namespace hearsay::internal {

/// Allows only one checkpoint at a time between the learner and the disk, so a slow disk means
/// fewer checkpoints rather than more memory. A request made in the meantime is remembered, because
/// it may be for the final checkpoint.
class Checkpointing {
 public:
  /// Both return whether to start a checkpoint now.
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
