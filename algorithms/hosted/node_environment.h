#pragma once

#include <map>
#include <optional>

#include "algorithms/solve/local_problem.h"
#include "hearsay/detail/handlers.h"

namespace hearsay::internal {

/// The Environment of a method that is written on the public interface.
class NodeEnvironment final : public methods::Environment {
 public:
  /// The setup and the schema must outlive this object.
  NodeEnvironment(const NodeSetup& setup, const Shard& shard, const Schema& schema,
                  const Traits& traits);

  // For the learner.

  void set_time(double seconds) { seconds_ = seconds; }
  void join(Group group);
  void note_peer(NodeId peer, PeerNews news);
  void note_sender(NodeId peer) {
    if (!std::ranges::binary_search(known_, peer)) {
      update_partners(known_, peer, PeerNews::here);
    }
  }

  /// Throws std::invalid_argument for a message to a node that there is no link to.
  void check_addresses(const detail::Mail& mail) const;

  [[nodiscard]] std::optional<double> first_timer_at() const;
  /// The earliest first.
  [[nodiscard]] std::vector<int> due_timers() const;
  /// Removes a timer, and returns true, if it is due.
  bool take_timer(int timer);

  /// The work since the last call.
  Turn take_work() { return std::exchange(work_, {}); }

  /// The model that the method's answer stands for, if it has one.
  [[nodiscard]] std::optional<Matrix> model_of(const detail::Handlers& method) const;

 private:
  [[nodiscard]] NodeId id() const override { return setup_.id; }
  [[nodiscard]] NodeId nodes() const override { return setup_.nodes(); }
  [[nodiscard]] std::span<const NodeId> neighbours() const override { return partners_; }
  [[nodiscard]] Eigen::Index dimension() const override { return outputs_ * free_columns_; }
  double gradient(const Point& x, std::size_t rows, Gradient subgradient) override;
  void project(Gradient x) const override;
  std::size_t random_below(std::size_t bound) override;

  [[nodiscard]] const methods::Setup& setup() const override { return public_setup_; }
  [[nodiscard]] const Group& group() const override { return group_; }
  [[nodiscard]] double now() const override { return seconds_; }
  void set_timer(int timer, double seconds) override;
  void cancel_timer(int timer) override { timers_.erase(timer); }

  [[nodiscard]] std::size_t rows() const override { return rows_; }
  [[nodiscard]] std::uint64_t total_rows() const override { return schema_.rows; }
  methods::LossSum take_gradient(const Matrix& point, std::size_t batch, Matrix& gradient) override;
  methods::LossSum predict(const Matrix& point, std::size_t count) override;
  [[nodiscard]] double penalty_at(const Matrix& point) const override;

  [[nodiscard]] Matrix zeros() const override { return problem_.zeros(); }
  [[nodiscard]] Matrix start() const override { return problem_.geometry().start(); }
  void primal_from_dual(const Matrix& dual, double step, Matrix& point) const override;
  void descend(const Matrix& gradient, double step, Matrix& point) const override;

  [[nodiscard]] Tuning choose_budget(const methods::Workload& workload) const override;
  [[nodiscard]] std::uint64_t last_round(const Tuning& tuning) const override;
  [[nodiscard]] double network_batch(const Tuning& tuning) const override;
  [[nodiscard]] methods::Bounds bounds() const override;
  [[nodiscard]] methods::StepRule choose_step(const methods::NoiseModel& noise_model,
                                              const methods::Theory& theory,
                                              Schedule schedule) const override;

  void require_shape(const Matrix& point) const;
  [[nodiscard]] Matrix to_matrix(const Point& x) const;
  void to_vector(const Matrix& point, Gradient x) const;

  const NodeSetup& setup_;
  const Schema& schema_;
  methods::Setup public_setup_;
  Group group_;
  std::size_t rows_;
  LocalProblem problem_;
  Eigen::Index outputs_ = problem_.zeros().rows();
  Eigen::Index columns_ = problem_.zeros().cols();
  Eigen::Index free_columns_;       ///< Without the intercept, if there is none.
  std::unique_ptr<Random> random_;  ///< Made on first use, because it is large.
  std::vector<NodeId> partners_;
  std::vector<NodeId> known_;  ///< Every peer that there is a link to.
  double seconds_ = 0;
  std::map<int, double> timers_;  ///< When each is due.
  Turn work_;
};

}  // namespace hearsay::internal
