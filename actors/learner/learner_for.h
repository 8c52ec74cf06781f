#pragma once

#include <optional>
#include <utility>

#include "actors/learner/finishing_learner.h"
#include "actors/learner/reaction.h"

namespace hearsay::internal {

/// The Learner of a NodeAlgorithm.
template <NodeAlgorithm Method>
class LearnerFor final : public FinishingLearner {
 public:
  LearnerFor(NodeSetup setup, Dataset shard)
      : FinishingLearner(std::move(setup), std::move(shard), Method::traits.passes_one_model) {}

  using FinishingLearner::handle;

  TurnTaken handle(const TakeTurn& request) override {
    note_training();
    if constexpr (requires { method_->set_time(request.seconds); }) {
      method_->set_time(request.seconds);
    }
    Turn turn;
    Reaction reaction = react(*method_, std::nullopt, [&](auto& outbox) {
      // A message handled since the turn was requested may have left the algorithm with no work.
      if (is_online_ || method_->state().activity == Activity::ready) {
        turn = method_->take_turn(outbox);
      }
    });
    return {turn, std::move(reaction)};
  }

  Delivered handle(const Deliver& deliver) override {
    note_training();
    return {deliver.from, react_to(*method_, deliver)};
  }

  Regrouped handle(const Regroup& /*regroup*/) override { return {{{}, method_->state()}}; }

  PeerNoted handle(const PeerChanged& change) override {
    if constexpr (requires { method_->on_peer(change.peer, change.news); }) {
      method_->on_peer(change.peer, change.news);
    }
    return {change, {{}, method_->state()}};
  }

  /// Null before Begin.
  [[nodiscard]] const Method* method() const { return method_.get(); }

 private:
  Begun begin_method(const NodeSetup& setup, const Shard& shard, const Schema& schema,
                     const Begin& begin) override {
    method_ = std::make_unique<Method>(setup, shard, schema);
    if (begin.state) {
      method_->load(*begin.state);
    }
    if constexpr (requires { method_->rejoin(); }) {
      if (begin.rejoins) {
        method_->rejoin();
      }
    }
    const SchedulingHints hints = method_->hints();
    is_online_ = hints.is_online;
    return {hints, method_->state()};
  }

  void start_method_from(const Doubles& model) override {
    if constexpr (requires { method_->start_from(model); }) {
      method_->start_from(model);
    }
  }

  State save_method() override { return method_->save(); }
  [[nodiscard]] std::optional<Matrix> answer() const override { return method_->answer(); }
  [[nodiscard]] Doubles precise_answer() const override {
    if constexpr (requires { method_->precise_answer(); }) {
      return method_->precise_answer();
    }
    return {};
  }
  [[nodiscard]] AlgorithmStats stats() const override { return method_->stats(); }

  std::unique_ptr<Method> method_;
  bool is_online_ = false;
};

}  // namespace hearsay::internal
