#pragma once

#include <cstdint>
#include <limits>

#include "data/limits.h"
#include "runtime/job/job.h"
#include "runtime/job/value.h"

namespace hearsay::internal {

/// Kinds of key that need more than their C++ type to be read.
struct AlgorithmName {};
struct BatchSize {};
struct ColumnName {};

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
  visit("data.format", job.data.table.format);
  visit("data.header", job.data.table.header);
  visit("data.label", job.data.table.label, ColumnName{});
  visit("data.ignore", job.data.table.ignore, ColumnName{});
  visit("data.categories", job.data.table.categories, ColumnName{});
  visit("data.numbers", job.data.table.numbers, ColumnName{});
  visit("data.classes", job.data.classes);
  visit("data.first_index", job.data.first_index, Range{0, 1});
  visit("data.schema", job.data.schema);
  visit("data.source", job.data.problem.source);
  visit("data.features", job.data.problem.features, Range{1, limits::features});
  visit("data.noise", job.data.problem.noise, Range{0, 1e9});
  visit("data.rows", job.data.rows, Range{1, limits::rows});
  visit("data.stream", job.data.stream);
  visit("data.rate", job.data.rate, Range{1e-3, 1e9});
  visit("model.loss", job.model.loss);
  visit("model.l2", job.model.l2, non_negative);
  visit("model.l1", job.model.l1, non_negative);
  visit("model.intercept", job.model.intercept);
  visit("model.constraint", job.model.constraint);
  visit("model.radius", job.model.radius, Range{1e-15, 1e15});
  visit("model.prox", job.model.prox);
  visit("model.p", job.model.p, Range{1.01, 2});
  visit("algorithm.name", job.algorithm.name, AlgorithmName{});
  visit("algorithm.batch", job.algorithm.batch, BatchSize{});
  visit("algorithm.step", job.algorithm.step, positive);
  visit("algorithm.smoothness", job.algorithm.smoothness, non_negative);
  visit("algorithm.step_offset", job.algorithm.step_offset, non_negative);
  visit("algorithm.schedule", job.algorithm.schedule);
  visit("algorithm.links", job.algorithm.links);
  visit("algorithm.failure_probability", job.algorithm.failure_probability, Range{0, 0.999});
  visit("algorithm.clock_hz", job.algorithm.clock_hz, Range{1e-3, 1e9});
  visit("algorithm.reweight", job.algorithm.reweight);
  visit("algorithm.averaging", job.algorithm.averaging);
  visit("algorithm.gossip_rounds", job.algorithm.gossip_rounds, Range{1, 1e9});
  visit("algorithm.tolerance", job.algorithm.tolerance, positive);
  visit("algorithm.online", job.algorithm.online);
  visit("algorithm.comm_ratio", job.algorithm.comm_ratio, Range{1e-6, 1e6});
  visit("algorithm.update", job.algorithm.update);
  visit("algorithm.order", job.algorithm.order);
  visit("algorithm.form", job.algorithm.form);
  visit("algorithm.memory_rows", job.algorithm.memory_rows, Range{0, 1e18});
  visit("network.nodes", job.network.nodes, Range{1, limits::nodes});
  visit("network.topology", job.network.shape.topology);
  visit("network.degree", job.network.shape.degree, Range{2, limits::nodes});
  visit("network.k", job.network.shape.k, Range{1, limits::nodes});
  visit("network.branching", job.network.shape.branching, Range{1, limits::nodes});
  visit("network.radius", job.network.shape.radius, Range{0, 2, false});
  visit("network.probability", job.network.shape.probability, Range{0, 1, false});
  visit("network.edges", job.network.edges);
  visit("network.weights", job.network.weights);
  visit("network.delays", job.network.delays);
  visit("network.pinned", job.network.pinned);
  visit("network.timeout_seconds", job.network.timeout_seconds, Range{0.03, 1e6});
  visit("network.hosts", job.network.hosts);
  visit("network.key_file", job.network.key_file);
  visit("network.insecure", job.network.insecure);
  visit("network.listen", job.network.listen);
  visit("network.ssh", job.network.ssh);
  visit("network.wait_seconds", job.network.wait_seconds, Range{0.1, 1e9});
  visit("stop.epochs", job.stop.epochs, positive);
  visit("stop.rounds", job.stop.rounds, Range{1, largest_count});
  visit("stop.seconds", job.stop.seconds, Range{0, 1e9, false});
  visit("checkpoint.every_seconds", job.checkpoint.every_seconds, Range{0, 1e9});
  visit("simulate.row_us", job.simulate.row_us, Range{1e-3, 1e6});
  visit("simulate.link_us", job.simulate.link_us, Range{0, 1e6});
  visit("simulate.jitter", job.simulate.jitter, Range{0, 0.99});
  visit("report.points", job.report.points, Range{0, 1000});
  visit("report.nodes", job.report.nodes, Range{1, 1024});
  visit("report.rows", job.report.rows, Range{1, limits::rows});
  visit("fault", job.faults);
}

}  // namespace hearsay::internal
