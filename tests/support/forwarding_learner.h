#pragma once

#include <memory>
#include <utility>

#include "actors/learner/learner.h"

namespace hearsay::internal::test {

/// Forwards every request to a real learner. A test overrides the handler that it wants to change.
class ForwardingLearner : public Learner {
 public:
  explicit ForwardingLearner(std::unique_ptr<Learner> real) : real_(std::move(real)) {}

  Begun handle(const Begin& begin) override { return real_->handle(begin); }
  TurnTaken handle(const TakeTurn& turn) override { return real_->handle(turn); }
  Delivered handle(const Deliver& deliver) override { return real_->handle(deliver); }
  Saved handle(const Save& save) override { return real_->handle(save); }
  Regrouped handle(const Regroup& regroup) override { return real_->handle(regroup); }
  PeerNoted handle(const PeerChanged& change) override { return real_->handle(change); }
  SnapshotTaken handle(const TakeSnapshot& request) override { return real_->handle(request); }
  ModelCollected handle(const CollectModel& finish) override { return real_->handle(finish); }
  FinishReply handle(const FinishRequest& request) override { return real_->handle(request); }

 private:
  std::unique_ptr<Learner> real_;
};

}  // namespace hearsay::internal::test
