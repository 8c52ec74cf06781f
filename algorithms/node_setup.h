#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "algorithms/graph/network.h"
#include "algorithms/model/feed.h"
#include "algorithms/model/scaling.h"
#include "algorithms/options.h"
#include "algorithms/row_source.h"
#include "data/generator.h"
#include "hearsay/methods/setup.h"

namespace hearsay::internal {

/// What a node knows from the job alone.
struct NodeSetup {
  NodeId id = 0;
  std::shared_ptr<const Network> network;
  std::uint64_t seed = 0;
  ModelOptions model;
  AlgorithmOptions algorithm;
  StopOptions stop;
  std::optional<Problem> stream;          ///< Generates its rows; its shard is then only a sample.
  std::optional<double> rate;             ///< Rows per second, if rows arrive over time.
  bool gathered = false;                  ///< Node 0 holds every shard.
  bool shuffled = false;                  ///< The shards are known to be random parts of one set.
  std::shared_ptr<RowSource> row_source;  ///< Supplies the rows of an online service node.
  /// Set if the shard may repeat one that this process has not seen.
  std::optional<std::uint64_t> shard_digest{};
  std::size_t threads = 1;         ///< For summing this node's rows in the finish.
  std::size_t solver_threads = 1;  ///< For the solver, if this node comes to run it.
  /// The id by which users know a node. It differs only in a cluster that nodes may join.
  std::function<NodeId(NodeId)> public_id = [](NodeId node) { return node; };

  [[nodiscard]] NodeId nodes() const { return network->graph().size(); }
  [[nodiscard]] const std::vector<NodeId>& neighbours() const {
    return network->graph().neighbours(id);
  }
  [[nodiscard]] const TreePlace& place() const { return network->place(id); }
};

/// What a method may see of it. `setup` must outlive the result.
methods::Setup public_setup(const NodeSetup& setup, double shard_rows);

/// The schema that a node trains with, given that of the data.
std::shared_ptr<const Schema> schema_to_train(const NodeSetup& setup,
                                              std::shared_ptr<const Schema> schema);

/// The identity if the job gives a step size, and otherwise standardisation.
Scaling scaling_for(const NodeSetup& setup, const Schema& schema);

/// The schema and the scaling must outlive the feed.
Feed feed_for(const NodeSetup& setup, const Shard& shard, const Schema& schema,
              const Scaling& scaling);

/// The weight that makes the mean of the nodes' gradients the mean over all rows.
double shard_weight_of(const NodeSetup& setup, const Shard& shard, const Schema& schema);

/// The rows that an average node puts in a batch when it is asked for `batch`.
double rows_in_batch(const NodeSetup& setup, double shard_rows, std::size_t batch);

/// The generator of the rows that reach a node whose setup has a stream.
Generator stream_of(const NodeSetup& setup);

}  // namespace hearsay::internal
