#pragma once

#include <optional>
#include <variant>

#include "algorithms/algorithm.h"
#include "algorithms/online/online_model.h"

namespace hearsay::internal {

/// The method of an online service node. It learns from each row once, on arrival, and periodically
/// exchanges its state with a neighbour, after which both take the mean. A replica that gets no
/// rows still forwards updates, and messages stop once all replicas agree.
class OnlineGossip {
 public:
  struct ExchangeMessage {
    ReplicaState replica;
    bool is_stale = false;  ///< The sender has received no peer's state since it started.

    void serialize(auto& archive) { archive(replica, is_stale); }
  };
  struct ExchangeRequest : ExchangeMessage {};
  struct ExchangeReply : ExchangeMessage {};
  using Message = std::variant<ExchangeRequest, ExchangeReply>;
  static constexpr Traits traits{"algorithm.memory_rows"};

  /// Throws InputError for a constraint, another prox or the distance loss.
  static void check(const NodeSetup& setup, double shard_rows);

  OnlineGossip(const NodeSetup& setup, const Shard& shard, const Schema& schema);

  void set_time(double seconds);
  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, ExchangeRequest request, Outbox<Message>& outbox);
  void on(NodeId from, ExchangeReply reply, Outbox<Message>& outbox);
  void on_peer(NodeId peer, PeerNews news);
  State save() {
    source_.on_saved();
    return model_.save();
  }
  void load(const State& state) { model_.load(state); }
  void start_from(const Doubles& model) { model_.start_from(model); }

  [[nodiscard]] static SchedulingHints hints();
  [[nodiscard]] AlgorithmState state() const;
  [[nodiscard]] Matrix answer() const { return model_.raw().parameters; }
  [[nodiscard]] Doubles precise_answer() const { return model_.raw().precise; }
  [[nodiscard]] static AlgorithmStats stats() { return {}; }

 private:
  BatchStats learn_some();
  void merge(NodeId from, ExchangeMessage exchange);
  [[nodiscard]] bool differs_from(const ReplicaState& theirs) const;
  void begin_exchange(Outbox<Message>& outbox);
  void mark_outdated_except(NodeId peer);

  RowSource& source_;
  NodeId id_;
  OnlineModel model_;
  Dataset rows_;
  std::size_t next_row_ = 0;
  bool has_drained_ = false;
  bool is_published_ = false;
  bool is_stale_ = true;

  double seconds_ = 0;
  double credit_;  ///< The work, in weights, that may be spent on passes over the model.

  std::vector<NodeId> partners_;
  std::vector<NodeId> outdated_;    ///< Peers that lack the latest model, longest waiting first.
  std::vector<NodeId> unanswered_;  ///< Peers that have yet to answer a request.
  std::vector<NodeId> crossed_;     ///< Those of them that have sent a request of their own since.
  std::optional<NodeId> last_asked_;
  double asked_at_ = 0;
  /// The weights without the steps taken since the last request. Empty if they were provisional.
  Matrix without_progress_;
};

}  // namespace hearsay::internal
