#pragma once

#include <memory>
#include <variant>

#include "algorithms/solve/local_problem.h"
#include "hearsay/algorithm.h"

namespace hearsay::internal {

/// Adapts a user's algorithm to the interface of the built-in ones.
class CustomAlgorithm final : private Context {
 public:
  using Message = std::variant<detail::Packet>;
  static constexpr Traits traits{};

  /// Accepts every job.
  static void check(const NodeSetup& /*setup*/, double /*shard_rows*/) {}

  CustomAlgorithm(const NodeSetup& setup, const Shard& shard, const Schema& schema);

  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, const detail::Packet& packet, Outbox<Message>& outbox);
  void on_peer(NodeId peer, PeerNews news);
  void persist(StateKeeper& keep);

  [[nodiscard]] SchedulingHints hints() const { return hints_; }
  [[nodiscard]] static AlgorithmState state() { return {}; }
  [[nodiscard]] Matrix answer() const;
  [[nodiscard]] static AlgorithmStats stats() { return {}; }

 private:
  [[nodiscard]] NodeId id() const override { return setup_.id; }
  [[nodiscard]] NodeId nodes() const override { return setup_.nodes(); }
  [[nodiscard]] std::span<const NodeId> neighbours() const override { return partners_; }
  [[nodiscard]] Eigen::Index dimension() const override { return gradient_.rows() * columns_; }
  double gradient(const Point& x, std::size_t rows, Gradient subgradient) override;
  void project(Gradient x) const override;
  std::size_t random_below(std::size_t bound) override;

  [[nodiscard]] Matrix to_matrix(const Point& x) const;
  void to_vector(const Matrix& point, Gradient x) const;
  detail::Post post_to(Outbox<Message>& outbox) const;

  const NodeSetup& setup_;
  SchedulingHints hints_;
  LocalProblem problem_;
  Matrix gradient_;
  Eigen::Index columns_;  ///< Without the intercept, if there is none.
  Random random_;
  std::vector<NodeId> partners_;
  std::vector<NodeId> known_;  ///< Every peer that there is a link to.
  Turn work_;                  ///< Since the last turn ended.
  std::unique_ptr<detail::Handlers> handlers_;
};

}  // namespace hearsay::internal
