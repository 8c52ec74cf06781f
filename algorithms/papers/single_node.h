#pragma once

#include <optional>
#include <variant>

#include "algorithms/rounds/inbox.h"
#include "algorithms/rounds/round_method.h"
#include "algorithms/rounds/updater.h"

namespace hearsay::internal {

/// A node that learns by itself, with any of the three updates: the best and the worst case that
/// Nokleby and Bajwa compare with. The answer is the mean of x(2..T+1), or the last aggregate
/// point.
class SingleNode : public RoundMethod {
 public:
  using Message = std::variant<RoundMessage>;

  Turn take_turn(Outbox<Message>& outbox);
  static void on(NodeId from, const RoundMessage& message, Outbox<Message>& outbox);
  void persist(StateKeeper& keep) { keep(updater_); }

  [[nodiscard]] AlgorithmState state() const;
  [[nodiscard]] std::optional<Matrix> answer() const;
  [[nodiscard]] AlgorithmStats stats() const { return {tuning(), updater_.updates()}; }

 protected:
  /// The node does the work of `nodes` nodes. With no rows it is done at once, and has no answer.
  SingleNode(const NodeSetup& setup, const Shard& shard, const Schema& schema, NodeId nodes,
             bool has_rows);

 private:
  std::size_t batch_;
  Updater updater_;
  Matrix gradient_;
};

/// Node 0 holds every row, and takes all the nodes' batches at once.
struct Central : SingleNode {
  static constexpr Traits traits{.keys = "algorithm.update", .gathers_rows = true};

  Central(const NodeSetup& setup, const Shard& shard, const Schema& schema)
      : SingleNode(setup, shard, schema, setup.nodes(), setup.id == 0) {}
};

/// Each node fits its own rows.
struct Local : SingleNode {
  static constexpr Traits traits{"algorithm.update"};

  Local(const NodeSetup& setup, const Shard& shard, const Schema& schema)
      : SingleNode(setup, shard, schema, 1, setup.stream || shard.size() > 0) {}
};

}  // namespace hearsay::internal
