#pragma once

#include <optional>
#include <variant>

#include "algorithms/algorithm.h"
#include "algorithms/online/online_model.h"

namespace hearsay::internal {

/// The method of a node that serves. It learns from each row once, as it comes, and now and then
/// swaps its knowledge with a neighbour, whereupon both take the mean. A replica with no traffic
/// passes on what it hears, and all fall quiet once they agree.
class OnlineGossip {
 public:
  struct Exchange {
    Knowledge knowledge;
    bool is_stale = false;  ///< The sender has heard from nobody since it started.

    void serialize(auto& archive) { archive(knowledge, is_stale); }
  };
  struct Offer : Exchange {};
  struct Answer : Exchange {};
  using Message = std::variant<Offer, Answer>;
  static constexpr Traits traits{"algorithm.memory_rows"};

  /// Throws InputError for a constraint, another prox or the distance loss.
  static void check(const NodeSetup& setup, double shard_rows);

  OnlineGossip(const NodeSetup& setup, const Dataset& shard, const Schema& schema);

  void set_time(double seconds);
  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, Offer offer, Outbox<Message>& outbox);
  void on(NodeId from, Answer answer, Outbox<Message>& outbox);
  void on_peer(NodeId peer, PeerNews news);
  void persist(StateKeeper& keep) { keep(model_.knowledge()); }

  [[nodiscard]] static SchedulingHints plan();
  [[nodiscard]] AlgorithmState state() const;
  [[nodiscard]] Matrix answer() const { return model_.knowledge().weights; }
  [[nodiscard]] static AlgorithmStats stats() { return {}; }

 private:
  Lesson learn_some();
  void hear(NodeId from, Exchange exchange);
  void offer(Outbox<Message>& outbox);
  void owe_all_but(NodeId peer);

  RowSource& port_;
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
  std::vector<NodeId> owed_;        ///< Those that have not heard the latest, longest owed first.
  std::vector<NodeId> unanswered_;  ///< Those that hold an offer.
  std::optional<NodeId> last_asked_;
  double asked_at_ = 0;
  Matrix without_progress_;  ///< The weights, but for the steps taken since the last offer.
};

}  // namespace hearsay::internal
