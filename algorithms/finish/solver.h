#pragma once

#include "algorithms/finish/coroutine.h"
#include "algorithms/finish/oracle.h"

namespace hearsay::internal::finish {

/// What the root of the spanning tree is to do.
struct Goal {
  CensusQuery census;
  bool solves = false;  ///< Otherwise it only measures the nodes' model.
};

/// Everything that the root does, from the census to the conclusion. The oracle and the problem
/// must outlive the coroutine.
Coroutine<Conclusion> run_solver(Oracle& oracle, const Problem& problem, Goal goal);

}  // namespace hearsay::internal::finish
