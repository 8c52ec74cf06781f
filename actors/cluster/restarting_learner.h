#pragma once

#include <memory>

#include "actors/learner/learner.h"

namespace hearsay::internal {

/// The learner of a BatchNode. Each Begin starts a new learner on the same rows, with the setup in
/// that request. So it keeps a copy of the rows as they were read.
class RestartingLearner final : public Learner {
 public:
  explicit RestartingLearner(Dataset shard) : shard_(std::move(shard)) {}

  Begun handle(const Begin& begin) override;

  /// The next roster has other nodes and another schema, so a checkpoint holds only the model.
  Saved handle(const Save& save) override;

  /// It may come before Begin.
  SnapshotTaken handle(const TakeSnapshot& request) override {
    return learner_ ? learner_->handle(request) : SnapshotTaken{};
  }

  TurnTaken handle(const TakeTurn& turn) override { return learner_->handle(turn); }
  Delivered handle(const Deliver& deliver) override { return learner_->handle(deliver); }
  Regrouped handle(const Regroup& regroup) override { return learner_->handle(regroup); }
  PeerNoted handle(const PeerChanged& change) override { return learner_->handle(change); }
  ModelCollected handle(const CollectModel& request) override { return learner_->handle(request); }
  FinishReply handle(const FinishRequest& request) override { return learner_->handle(request); }

 private:
  Dataset shard_;
  std::shared_ptr<const Schema> schema_;
  std::unique_ptr<Learner> learner_;
};

}  // namespace hearsay::internal
