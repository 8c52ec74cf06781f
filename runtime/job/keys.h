#pragma once

#include <cstdint>
#include <limits>
#include <string_view>
#include <type_traits>

#include "data/limits.h"
#include "runtime/job/idle_keys.h"
#include "runtime/job/job.h"
#include "runtime/job/value.h"

namespace hearsay::internal {

/// Where a key's value has to match.
enum class KeyScope {
  /// It decides what is learned. A checkpoint resumes only in a job with the same value, and the
  /// nodes of a run must agree on it.
  identity,
  /// The nodes of one run must agree on it, but it may change when the job resumes.
  agreed,
  /// It may differ between nodes and between runs. For a file, this is about the path: the contents
  /// of data.train, data.schema and network.edges are compared by their hashes.
  incidental,
};

struct JobKey {
  std::string_view name;
  KeyScope scope = KeyScope::identity;
  idle::Condition why_idle = nullptr;  ///< When the key has no effect. Null if it always has one.

  /// The key's original name, if it has been renamed. Users may give either name.
  std::string_view alias{};

  /// The name in fingerprints and reports. It never changes, so that old checkpoints still resume.
  [[nodiscard]] std::string_view stored_name() const { return alias.empty() ? name : alias; }
};

/// Rules for the keys whose C++ type does not say enough about how to read them.
struct Addresses {};
struct AlgorithmName {};
struct BatchSize {};
struct ColumnName {};
struct Spellings {};

/// A number in `range`, or "auto", which sets the flag instead.
template <class Flag>
struct OrAuto {
  Range range;
  Flag* is_auto;
};

/// The table of job keys. Calls visit(JobKey, field) for each. Where reading the value needs a
/// rule, such as a Range, the rule is a third argument.
///
/// Fingerprints keep this order, so do not reorder existing keys. Put a key after the keys that can
/// make it idle: when two jobs differ, the first key that differs is the one that is reported.
template <class JobType, class Visit>
void for_each_key(JobType& job, Visit visit) {
  constexpr KeyScope identity = KeyScope::identity;
  constexpr KeyScope agreed = KeyScope::agreed;
  constexpr KeyScope incidental = KeyScope::incidental;
  using Flag = std::conditional_t<std::is_const_v<JobType>, const bool, bool>;
  constexpr Range non_negative{0, 1e30};
  constexpr Range positive{0, 1e30, false};
  constexpr auto max_count = static_cast<double>(std::numeric_limits<std::int64_t>::max());

  visit({"seed", identity}, job.seed, Range{0, max_count});

  visit({"data.train", incidental}, job.data.train);
  visit({"data.test", incidental}, job.data.test);
  visit({"data.split", identity}, job.data.split);
  visit({"data.format", incidental}, job.data.table.format);
  visit({"data.header", incidental}, job.data.table.header);
  visit({"data.label", identity}, job.data.table.label, ColumnName{});
  visit({"data.ignore", identity}, job.data.table.ignore, ColumnName{});
  visit({"data.categories", identity}, job.data.table.categories, ColumnName{});
  visit({"data.numbers", identity}, job.data.table.numbers, ColumnName{});
  visit({"data.dates", identity}, job.data.table.dates, ColumnName{});
  visit({"data.words", identity}, job.data.table.words, ColumnName{});
  visit({"data.word_features", identity}, job.data.table.word_features, Range{1, limits::features});
  visit({"data.hashed_features", identity}, job.data.table.hashed_features,
        Range{1, limits::features - 1});
  visit({"data.exact", identity}, job.data.table.exact, ColumnName{});
  visit({"data.missing", identity}, job.data.table.missing, Spellings{});
  visit({"data.weight", identity}, job.data.table.weight, ColumnName{});
  visit({"data.offset", identity}, job.data.table.offset, ColumnName{});
  visit({"data.exposure", identity}, job.data.table.exposure, ColumnName{});
  visit({"data.holdout", identity}, job.data.holdout, Range{0, 0.9});
  visit({"data.delimiter", incidental}, job.data.table.delimiter);
  visit({"data.escape", incidental}, job.data.table.escape);
  visit({"data.title_lines", incidental}, job.data.table.title_lines, Range{0, 1e6});
  visit({"data.all_rows", incidental}, job.data.table.all_rows);
  visit({"data.decimal", incidental}, job.data.table.decimal);
  visit({"data.date_order", incidental}, job.data.table.date_order);
  visit({"data.rules", incidental}, job.data.table.rules, Range{1, CellRules::latest_version});
  visit({"data.classes", identity, idle::unless_serving}, job.data.classes);
  visit({"data.first_index", incidental}, job.data.first_index, Range{0, 1});
  visit({"data.schema", incidental}, job.data.schema);
  visit({"data.source", identity}, job.data.problem.source);
  visit({"data.features", identity, idle::unless_generated_or_serving}, job.data.problem.features,
        Range{1, limits::features});
  visit({"data.noise", identity, idle::unless_generated}, job.data.problem.noise, Range{0, 1e9});
  visit({"data.rows", identity, idle::unless_generated}, job.data.rows, Range{1, limits::rows});
  visit({"data.stream", identity, idle::unless_generated}, job.data.stream);
  visit({"data.rate", incidental}, job.data.rate, Range{1e-3, 1e9});

  visit({"model.loss", identity}, job.model.loss);
  visit({"model.l2", identity}, job.model.l2, OrAuto<Flag>{non_negative, &job.model.tunes_l2});
  visit({"model.l1", identity}, job.model.l1, OrAuto<Flag>{non_negative, &job.model.tunes_l1});
  visit({"model.power", identity, idle::unless_tweedie}, job.model.power, Range{1, 2});
  visit({"model.class_weight", identity}, job.model.class_weight);
  visit({"model.standardize", identity}, job.model.standardize);
  visit({"model.intercept", identity}, job.model.intercept);
  visit({"model.constraint", identity}, job.model.constraint);
  visit({"model.radius", identity}, job.model.radius, Range{1e-15, 1e15});
  visit({"model.prox", identity}, job.model.prox);
  visit({"model.p", identity}, job.model.p, Range{1.01, 2});
  visit({"model.initial", incidental}, job.initial.path);

  visit({"algorithm.name", identity}, job.algorithm.name, AlgorithmName{});
  visit({"algorithm.batch", identity, idle::if_serving_or_custom}, job.algorithm.batch,
        BatchSize{});
  visit({"algorithm.step", identity, idle::if_serving}, job.algorithm.step, positive);
  visit({"algorithm.smoothness", identity, idle::if_serving_or_custom}, job.algorithm.smoothness,
        non_negative);
  visit({"algorithm.step_offset", identity, idle::if_serving_or_custom}, job.algorithm.step_offset,
        non_negative);
  visit({"algorithm.schedule", identity, idle::if_serving_or_custom}, job.algorithm.schedule);
  visit({"algorithm.links", identity, idle::unless_listed}, job.algorithm.links);
  visit({"algorithm.failure_probability", identity, idle::unless_links_fail},
        job.algorithm.failure_probability, Range{0, 0.999});
  visit({"algorithm.clock_hz", identity, idle::unless_clocked}, job.algorithm.clock_hz,
        Range{1e-3, 1e9});
  visit({"algorithm.reweight", identity, idle::unless_listed}, job.algorithm.reweight);
  visit({"algorithm.averaging", identity, idle::unless_listed}, job.algorithm.averaging);
  visit({"algorithm.gossip_rounds", identity, idle::unless_gossiping}, job.algorithm.gossip_rounds,
        Range{1, 1e9});
  visit({"algorithm.gossip_tolerance", identity, idle::unless_adaptive, "algorithm.tolerance"},
        job.algorithm.tolerance, positive);
  visit({"algorithm.online", identity, idle::unless_listed}, job.algorithm.online);
  visit({"algorithm.comm_ratio", identity, idle::unless_listed}, job.algorithm.comm_ratio,
        Range{1e-6, 1e6});
  visit({"algorithm.update", identity, idle::unless_listed}, job.algorithm.update);
  visit({"algorithm.order", identity, idle::unless_listed}, job.algorithm.order);
  visit({"algorithm.form", identity, idle::unless_listed}, job.algorithm.form);
  visit({"algorithm.staleness", identity, idle::unless_listed}, job.algorithm.staleness,
        Range{0, 1000});
  visit({"algorithm.answer", agreed, idle::unless_listed}, job.algorithm.answer);
  visit({"algorithm.network_error", agreed, idle::unless_listed}, job.algorithm.network_error);
  visit({"algorithm.memory_rows", identity, idle::unless_listed}, job.algorithm.memory_rows,
        Range{0, 1e18});

  visit({"network.nodes", identity}, job.network.nodes, Range{1, limits::nodes});
  visit({"network.edges", incidental, idle::if_master}, job.network.edges);
  visit({"network.topology", identity, idle::unless_shaped}, job.network.shape.topology);
  visit({"network.degree", identity, idle::unless_topology<Topology::expander>},
        job.network.shape.degree, Range{2, limits::nodes});
  visit({"network.k", identity,
         idle::unless_topology<Topology::cycle, Topology::path, Topology::grid>},
        job.network.shape.k, Range{1, limits::nodes});
  visit({"network.branching", identity, idle::unless_topology<Topology::tree>},
        job.network.shape.branching, Range{1, limits::nodes});
  visit({"network.radius", identity, idle::unless_topology<Topology::geometric>},
        job.network.shape.radius, Range{0, 2, false});
  visit({"network.probability", identity, idle::unless_topology<Topology::erdos_renyi>},
        job.network.shape.probability, Range{0, 1, false});
  visit({"network.weights", identity, idle::unless_weighted}, job.network.weights);
  visit({"network.delays", identity, idle::unless_listed}, job.network.delays);
  visit({"network.pinned", agreed, idle::if_master}, job.network.pinned);
  visit({"network.timeout_seconds", agreed}, job.network.timeout_seconds, Range{0.03, 1e6});
  visit({"network.hosts", incidental}, job.network.hosts);
  visit({"network.key_file", incidental}, job.network.key_file);
  visit({"network.insecure", incidental}, job.network.insecure);
  visit({"network.listen", incidental}, job.network.listen);
  visit({"network.ssh", incidental}, job.network.ssh);
  visit({"network.wait_seconds", incidental}, job.network.wait_seconds, Range{0.1, 1e9});
  visit({"network.rejoin_seconds", incidental}, job.network.rejoin_seconds, Range{0, 1e9});
  visit({"network.join", incidental}, job.network.join, Addresses{});
  visit({"network.advertise", incidental, idle::unless_open}, job.network.advertise);
  visit({"network.forget_seconds", incidental, idle::unless_open}, job.network.forget_seconds,
        Range{0, 1e9});

  visit({"stop.epochs", agreed}, job.stop.epochs, positive);
  visit({"stop.rounds", agreed}, job.stop.rounds, Range{1, max_count});
  visit({"stop.seconds", agreed}, job.stop.seconds, Range{0, 1e9, false});
  visit({"stop.tolerance", agreed}, job.stop.tolerance, Range{1e-12, 0.5});

  visit({"checkpoint.every_seconds", incidental}, job.checkpoint.every_seconds, Range{0, 1e9});

  visit({"simulate.row_us", incidental}, job.simulate.row_us, Range{1e-3, 1e6});
  visit({"simulate.link_us", incidental}, job.simulate.link_us, Range{0, 1e6});
  visit({"simulate.jitter", incidental}, job.simulate.jitter, Range{0, 0.99});
  visit({"simulate.message_us", incidental}, job.simulate.message_us, Range{0, 1e6});
  visit({"simulate.byte_ns", incidental}, job.simulate.byte_ns, Range{0, 1e6});
  visit({"compute.threads", incidental}, job.compute.threads, Range{1, 1024});

  visit({"report.points", incidental}, job.report.points, Range{0, 1000});
  visit({"report.nodes", incidental}, job.report.nodes, Range{1, 1024});
  visit({"report.rows", incidental}, job.report.rows, Range{1, limits::rows});

  visit({"fault", incidental}, job.faults);
}

}  // namespace hearsay::internal
