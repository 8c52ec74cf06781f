#pragma once

#include "algorithms/finish/sums.h"
#include "algorithms/model/shard.h"

namespace hearsay::internal::finish {

/// Answers a question over one node's rows. Of a census, it fills in only the sums over the rows.
/// `phase`, from 0 to 1, should differ between nodes: it decides which rows are sampled.
Answer sum_over_shard(const Problem& problem, const Shard& shard, const Question& question,
                      double phase);

}  // namespace hearsay::internal::finish
