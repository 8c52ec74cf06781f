#pragma once

#include <exception>

#include "actors/learner/messages.h"

namespace hearsay {

/// The half of a node that holds its rows and computes: any algorithm, behind encoded messages.
/// It does no I/O. Begin comes first; after an exception, nothing does.
class Learner {
 public:
  Learner() = default;
  Learner(const Learner&) = delete;
  Learner& operator=(const Learner&) = delete;
  virtual ~Learner() = default;

  virtual Begun handle(const Begin& begin) = 0;
  virtual TurnTaken handle(const TakeTurn& turn) = 0;
  virtual Delivered handle(const Deliver& deliver) = 0;
  virtual Finished handle(const Finish& finish) = 0;
  virtual void handle(const PeerRestarted& restart) = 0;
};

/// Explains an exception from a learner.
LearnerFailed explain_failure(const std::exception_ptr& failure);

}  // namespace hearsay
