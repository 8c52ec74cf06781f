#pragma once

#include <exception>

#include "actors/learner/messages.h"

namespace hearsay::internal {

/// The half of a node that holds its rows and computes: any algorithm, behind encoded messages.
/// It does no I/O. Begin comes first, only Save may follow Finish, and nothing an exception.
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
  virtual ModelCollected handle(const CollectModel& finish) = 0;
};

/// Explains an exception from a learner.
LearnerFailed explain_failure(const std::exception_ptr& failure);

}  // namespace hearsay::internal
