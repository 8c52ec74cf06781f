#pragma once

#include "actors/learner/finishing_learner.h"
#include "algorithms/hosted/node_environment.h"
#include "hearsay/algorithm.h"

namespace hearsay::internal {

/// The Learner of a method that is written on the public interface: a paper's, or a user's.
class MethodLearner final : public FinishingLearner {
 public:
  /// `algorithm` must be static, or be the one that `setup` holds.
  MethodLearner(const hearsay::Algorithm& algorithm, NodeSetup setup, Dataset shard);

  using FinishingLearner::handle;
  TurnTaken handle(const TakeTurn& request) override;
  Delivered handle(const Deliver& deliver) override;
  Regrouped handle(const Regroup& regroup) override;
  PeerNoted handle(const PeerChanged& change) override;

  /// Null before Begin.
  [[nodiscard]] const detail::Handlers* handlers() const { return handlers_.get(); }

 private:
  Begun begin_method(const NodeSetup& setup, const Shard& shard, const Schema& schema,
                     const Begin& begin) override;
  void start_method_from(const Doubles& /*model*/) override {}
  State save_method() override { return {.bytes = handlers_->save()}; }
  [[nodiscard]] std::optional<Matrix> answer() const override {
    return node_->model_of(*handlers_);
  }
  [[nodiscard]] Doubles precise_answer() const override { return {}; }
  [[nodiscard]] AlgorithmStats stats() const override;

  void load(const State& state);
  Reaction call(double seconds, std::optional<NodeId> sender, auto handler);

  const hearsay::Algorithm& algorithm_;
  SchedulingHints hints_;
  std::optional<NodeEnvironment> node_;
  std::unique_ptr<detail::Handlers> handlers_;
};

}  // namespace hearsay::internal
