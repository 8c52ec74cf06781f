#pragma once

#include "algorithms/finish/sums.h"
#include "algorithms/model/shard.h"

namespace hearsay::internal::finish {

/// What makes one node's answer differ from another's, apart from its rows.
struct Respondent {
  NodeId id = 0;
  std::uint64_t seed = 0;  ///< With `id`, it assigns the rows to folds.
  double phase = 0;        ///< From 0 to 1. Where systematic sampling starts.
};

/// One node's part of the answer, from its rows alone. Throws BadMessage if the query does not fit.
Answer sum_over_shard(const Problem& problem, const Shard& shard, const Query& query,
                      const Respondent& node);

/// How many times as many rows a shard has as this part of it, on average.
double shards_per_part(Fold fold);

}  // namespace hearsay::internal::finish
