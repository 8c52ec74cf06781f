#pragma once

#include <deque>
#include <optional>
#include <variant>

#include "hearsay/methods.h"

namespace hearsay::methods::papers {

/// A node that learns by itself, with any of the three updates: the best and the worst case that
/// Nokleby and Bajwa compare with. The answer is the mean of x(2..T+1), or the last aggregate
/// point. With algorithm.staleness, its gradients have the random delays of Agarwal and Duchi's
/// theorems.
class SingleNode : public RoundMethod {
 public:
  using Message = std::variant<RoundMessage>;

  static void check(const Setup& setup);

  void take_turn(Outbox<Message>& outbox);
  static void on(NodeId from, const RoundMessage& message, Outbox<Message>& outbox);
  void serialize(auto& archive) { archive(updater_); }

  [[nodiscard]] MethodState state() const;
  [[nodiscard]] std::optional<Matrix> answer() const;
  [[nodiscard]] MethodStats stats() const { return {tuning(), updater_.updates(), 0, delays_}; }

 protected:
  /// The node does the work of `nodes` nodes. With no rows it is done at once, and has no answer.
  SingleNode(Environment& node, NodeId nodes, bool has_rows);

 private:
  std::size_t batch_;
  Updater updater_;
  Matrix gradient_;
  std::deque<Matrix> earlier_points_;  ///< The latest first. A checkpoint does not keep them.
  std::map<std::uint64_t, std::uint64_t> delays_;
};

/// Node 0 holds every row, and takes all the nodes' batches at once.
struct Central : SingleNode {
  static constexpr Traits traits{.keys = "algorithm.answer algorithm.update algorithm.staleness",
                                 .gathers_rows = true,
                                 .fits_own_rows = true};

  explicit Central(Environment& node)
      : SingleNode(node, node.setup().nodes(), node.setup().id == 0) {}
};

/// Each node fits its own rows.
struct Local : SingleNode {
  static constexpr Traits traits{.keys = "algorithm.answer algorithm.update algorithm.staleness",
                                 .fits_own_rows = true};

  explicit Local(Environment& node)
      : SingleNode(node, 1, node.setup().is_stream || node.rows() > 0) {}
};

}  // namespace hearsay::methods::papers
