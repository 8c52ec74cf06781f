#pragma once

#include "algorithms/finish/row_cursor.h"

namespace hearsay::internal::finish {

/// One node's part of the answer, from its rows alone. Throws BadMessage if the query does not fit.
Answer sum_over_shard(const Problem& problem, const Shard& shard, const Query& query,
                      const Respondent& node);

/// How many times as many rows a shard has as this part of it, on average.
double shards_per_part(Fold fold);

}  // namespace hearsay::internal::finish
