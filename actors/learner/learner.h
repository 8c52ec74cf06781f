#pragma once

#include <exception>

#include "actors/learner/messages.h"

namespace hearsay::internal {

/// The part of a node that holds the rows and computes. It wraps any algorithm behind encoded
/// messages, and does no I/O. Begin must be the first request. Only Save may follow CollectModel,
/// and no request may follow an exception.
class Learner {
 public:
  Learner() = default;
  Learner(const Learner&) = delete;
  Learner& operator=(const Learner&) = delete;
  virtual ~Learner() = default;

  virtual Begun handle(const Begin& begin) = 0;
  virtual TurnTaken handle(const TakeTurn& turn) = 0;
  virtual Delivered handle(const Deliver& deliver) = 0;
  virtual Saved handle(const Save& save) = 0;
  virtual Regrouped handle(const Regroup& regroup) = 0;
  virtual PeerNoted handle(const PeerChanged& change) = 0;
  virtual SnapshotTaken handle(const TakeSnapshot& request) = 0;
  virtual ModelCollected handle(const CollectModel& request) = 0;
  virtual FinishReply handle(const FinishRequest& request) = 0;
};

/// Converts an exception from a learner into the event that reports it.
LearnerFailed explain_failure(const std::exception_ptr& failure);

}  // namespace hearsay::internal
