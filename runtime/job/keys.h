#pragma once

#include <cstdint>
#include <limits>

#include "runtime/job/job.h"
#include "runtime/job/value.h"

namespace hearsay {

inline constexpr NodeId most_nodes = 256;

/// Kinds of key that need more than their C++ type to be read.
struct AlgorithmName {};
struct BatchSize {};

/// The one list of job keys. Calls visit(name, field), with a rule after them where one is needed.
template <class JobType, class Visit>
void for_each_key(JobType& job, Visit visit) {
  constexpr Range non_negative{0, 1e30};
  constexpr Range positive{0, 1e30, false};
  constexpr auto largest_count = static_cast<double>(std::numeric_limits<std::int64_t>::max());

  visit("seed", job.seed, Range{0, largest_count});
  visit("data.train", job.data.train);
  visit("data.test", job.data.test);
  visit("data.split", job.data.split);
  visit("model.loss", job.model.loss);
  visit("model.l2", job.model.l2, non_negative);
  visit("model.l1", job.model.l1, non_negative);
  visit("model.intercept", job.model.intercept);
  visit("algorithm.name", job.algorithm.name, AlgorithmName{});
  visit("algorithm.batch", job.algorithm.batch, BatchSize{});
  visit("algorithm.step", job.algorithm.step, positive);
  visit("algorithm.smoothness", job.algorithm.smoothness, non_negative);
  visit("algorithm.step_offset", job.algorithm.step_offset, non_negative);
  visit("network.nodes", job.network.nodes, Range{1, most_nodes});
  visit("network.topology", job.network.topology);
  visit("stop.epochs", job.stop.epochs, positive);
  visit("stop.rounds", job.stop.rounds, Range{1, largest_count});
  visit("stop.seconds", job.stop.seconds, Range{0, 1e9, false});
}

}  // namespace hearsay
