#include "algorithms/node_setup.h"

#include <algorithm>
#include <utility>

namespace hearsay::internal {

methods::Setup public_setup(const NodeSetup& setup, double shard_rows) {
  return {setup.id,
          setup.seed,
          *setup.network,
          setup.algorithm,
          setup.stop,
          shard_rows,
          setup.stream.has_value(),
          setup.rate.has_value(),
          setup.model.prox == Prox::euclidean};
}

// A feature that no row has can be left out, unless a later row may have it or its weight counts
// towards a simplex's sum.
std::shared_ptr<const Schema> schema_to_train(const NodeSetup& setup,
                                              std::shared_ptr<const Schema> schema) {
  if (setup.stream || setup.row_source || setup.model.custom ||
      setup.model.constraint == Constraint::simplex) {
    return std::make_shared<const Schema>(with_every_feature(*schema));
  }
  return schema;
}

Scaling scaling_for(const NodeSetup& setup, const Schema& schema) {
  return setup.algorithm.step ? Scaling::identity(schema, setup.model)
                              : Scaling::standardising(schema, setup.model);
}

Feed feed_for(const NodeSetup& setup, const Shard& shard, const Schema& schema,
              const Scaling& scaling) {
  const auto to_objective = [&schema, &scaling, model = setup.model](const Shard& rows) {
    return ShardObjective(rows, schema, model.loss, scaling.shifts, model.custom.get());
  };
  Feed::Stream stream;
  if (setup.stream) {
    stream = [to_objective, &schema, model = setup.model,
              generator = stream_of(setup)](std::size_t count) mutable {
      return to_objective(Shard(generator.draw(count), schema, model));
    };
  }
  return {to_objective(shard), Random(setup.seed, Random::Stream::batches, setup.id),
          std::move(stream)};
}

double shard_weight_of(const NodeSetup& setup, const Shard& shard, const Schema& schema) {
  return setup.stream
             ? 1
             : static_cast<double>(shard.size()) * setup.nodes() / static_cast<double>(schema.rows);
}

double rows_in_batch(const NodeSetup& setup, double shard_rows, std::size_t batch) {
  return setup.stream ? static_cast<double>(batch)
                      : std::min(static_cast<double>(batch), shard_rows);
}

// Part 0 is the sample that the shards are cut from.
Generator stream_of(const NodeSetup& setup) {
  return {setup.stream.value(), setup.seed, setup.id + 1};
}

}  // namespace hearsay::internal
