#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "actors/learner/learner.h"

namespace hearsay::internal {

class AsyncDualAveraging;

/// Checks the messages that the learners of a simulation send and receive.
///
/// Every message must reach its learner once and in order, unless a restart or a view change
/// cancels it. Under the default method, the push-sum mass that is held or in flight must equal
/// what was added, less what was lost in a crash. The count of turns stands for that mass, because
/// each turn adds exactly 1.
class Audit {
 public:
  explicit Audit(NodeId nodes) : methods_(nodes) {}

  /// Wraps a learner so that it is audited. This object must outlive it.
  std::unique_ptr<Learner> watch(NodeId id, std::unique_ptr<Learner> learner);

  /// Call between events, at any time.
  void check_mass();

  /// Call when the nodes agree on which of them are present. Their estimates of the mean gradient
  /// must sum to their own gradients, or the result is biased.
  void check_gradient_balance(const std::vector<NodeId>& present);

  /// The first thing found wrong.
  [[nodiscard]] const std::optional<std::string>& violation() const { return violation_; }
  void note_violation(std::string text);

 private:
  class Watched;

  struct Message {
    net::SharedBytes body;
    bool may_be_lost = false;
    double turns = 0;  ///< The mass that it carries.
    double gradient = 0;
    std::uint64_t generation = 0;  ///< Of that gradient.
  };

  void note_sent(NodeId from, const std::vector<Outgoing>& outgoing);
  void note_received(NodeId to, const Deliver& deliver);
  void excuse_messages(NodeId node, std::optional<NodeId> peer);

  std::vector<const AsyncDualAveraging*> methods_;  ///< Null unless it runs the default method.
  std::map<std::pair<NodeId, NodeId>, std::deque<Message>> in_flight_;
  bool has_changed_view_ = false;
  bool is_closed_ = false;
  double turns_expected_ = 0;
  std::optional<std::string> violation_;
};

}  // namespace hearsay::internal
