#include "runtime/chaos/scenario.h"

#include <algorithm>
#include <array>
#include <sstream>
#include <string_view>

#include <fmt/format.h>

#include "runtime/chaos/dice.h"

namespace hearsay::internal {
namespace {

constexpr double fault_seconds = 2;
constexpr double recovery_seconds = 6;
constexpr NodeId most_nodes_drawn = 9;
constexpr std::size_t rows_per_node = 24;

struct Candidate {
  std::string_view settings;
  bool favours_fast_nodes = false;
};

// The default method gets a third of the draws.
constexpr Candidate default_method{"algorithm.name=async-dual-averaging"};
constexpr std::array methods_to_draw{
    Candidate{"algorithm.name=dual-averaging"},
    Candidate{"algorithm.name=dual-averaging algorithm.links=random-neighbour"},
    Candidate{"algorithm.name=dual-averaging algorithm.links=failing"},
    Candidate{"algorithm.name=dual-averaging algorithm.links=clocks algorithm.clock_hz=400", true},
    Candidate{"algorithm.name=minibatch-dual-averaging"},
    Candidate{"algorithm.name=minibatch-dual-averaging algorithm.averaging=allreduce"},
    Candidate{"algorithm.name=minibatch-dual-averaging algorithm.averaging=accelerated"},
    Candidate{"algorithm.name=minibatch-dual-averaging algorithm.gossip_rounds=adaptive"},
    Candidate{"algorithm.name=dsamd"},
    Candidate{"algorithm.name=adsamd"},
    Candidate{"algorithm.name=cyclic-delayed", true},
    Candidate{"algorithm.name=cyclic-delayed algorithm.order=strict"},
    Candidate{"algorithm.name=tree-delayed"},
    Candidate{"algorithm.name=tree-delayed algorithm.update=mirror-descent"},
    Candidate{"algorithm.name=dgd"},
    Candidate{"algorithm.name=incremental"},
};

JobConfig job_from(const std::string& words) {
  std::vector<Setting> settings;
  std::istringstream stream(words);
  for (std::string word; stream >> word;) {
    const std::size_t equals = word.find('=');
    settings.push_back({word.substr(0, equals), word.substr(equals + 1), "chaos"});
  }
  return load_job(std::nullopt, settings);
}

bool has_master(const JobConfig& job) { return job.algorithm.name.ends_with("-delayed"); }

JobConfig draw_faultless_job(Dice& dice, const Candidate& candidate) {
  constexpr std::array problems{
      "data.source=gaussian-classes data.features=4 data.noise=1.5 model.l2=0.01",
      "data.source=robust-regression data.features=3 data.noise=0.5 model.loss=squared"};
  constexpr std::array topologies{Topology::expander, Topology::complete, Topology::cycle,
                                  Topology::path,     Topology::grid,     Topology::geometric,
                                  Topology::star,     Topology::tree,     Topology::erdos_renyi};
  JobConfig job = job_from(fmt::format("{} {}", candidate.settings, dice.among(problems)));
  job.data.split = dice.one_in(2) ? Split::by_label : Split::shuffled;
  job.network.nodes = 2 + dice.below(most_nodes_drawn - 1);
  job.data.rows = rows_per_node * job.network.nodes;
  job.network.shape.topology = dice.among(topologies);
  // Workers give up on their master after six timeouts, which must outlast the faults.
  job.network.timeout_seconds = has_master(job) ? 0.5 : dice.among(std::array{0.15, 0.3, 0.6});
  job.checkpoint.every_seconds = dice.among(std::array{0.0, 0.1, 0.5, 1.5});
  job.simulate = {dice.between(40, 80), dice.between(200, 1000), dice.between(0, 0.5)};
  job.simulate.row_us *=
      candidate.settings == default_method.settings ? 8 : 1;  // Its turns are shorter.
  job.stop.seconds = fault_seconds + recovery_seconds;
  return job;
}

Fault draw_temporary_fault(Dice& dice, NodeId nodes) {
  Fault fault;
  fault.kind = static_cast<FaultKind>(dice.below(static_cast<std::size_t>(FaultKind::crash) + 1));
  fault.from = dice.one_in(8) ? 0 : dice.between(0, fault_seconds - 0.01);
  fault.until =
      dice.between(fault.from + 0.002, dice.one_in(4) ? fault.from + 0.01 : fault_seconds);
  draw_severity(dice, nodes, fault);
  return fault;
}

void add_permanent_faults(Dice& dice, const Candidate& candidate, JobConfig& job) {
  const NodeId nodes = job.network.nodes;
  if (!candidate.favours_fast_nodes && dice.one_in(2)) {
    job.faults.push_back(
        {.kind = FaultKind::slow,
         .nodes = dice.some_of(nodes, nodes / 2),
         .factor = dice.between(1, candidate.settings == default_method.settings ? 10 : 2)});
  }
  if (!dice.one_in(3)) {
    job.network.pinned = dice.one_in(4);
    return;
  }
  job.faults.push_back({.kind = dice.one_in(3) ? FaultKind::pause : FaultKind::crash,
                        .from = dice.between(0, fault_seconds),
                        .nodes = dice.some_of(nodes, std::min(3U, nodes - 1))});
}

/// One node must live to the end, and never crash before it has stored the schema.
void spare(NodeId keeper, JobConfig& job) {
  constexpr double time_to_store = 0.2;
  const auto holds_it_up = [keeper](const Fault& fault) {
    return fault.kind == FaultKind::pause && fault.hits(keeper) && fault.from <= time_to_store;
  };
  const bool stores =
      job.checkpoint.every_seconds > 0 && std::ranges::none_of(job.faults, holds_it_up);
  for (Fault& fault : job.faults) {
    const bool has_checkpoint = stores && fault.from > time_to_store;
    if ((fault.kind == FaultKind::crash && !has_checkpoint) ||
        (fault.halts_nodes() && !fault.until) || fault.kind == FaultKind::leave) {
      std::erase(fault.nodes, keeper);
    }
  }
  std::erase_if(job.faults,
                [](const Fault& fault) { return !fault.affects_frames() && fault.nodes.empty(); });
}

/// One node crashes while another is frozen, and the timeout is too long for the freeze to be
/// detected. Sometimes all the nodes then crash one after another, and restart from checkpoints of
/// different moments. The penalty is weak and the time to recover is short, so a model that the
/// faults have thrown off is still far from the optimum at the end.
JobConfig draw_overlapping_outages(Dice& dice) {
  JobConfig job = job_from(
      "data.source=gaussian-classes data.features=12 model.l2=0.001 network.timeout_seconds=2 "
      "stop.seconds=3");
  const NodeId nodes = 4 + dice.below(3);
  job.network.nodes = nodes;
  job.network.shape.topology = Topology::complete;
  job.data.rows = rows_per_node * nodes;
  job.checkpoint.every_seconds = dice.between(0.05, 0.3);
  job.simulate = {dice.between(80, 120), dice.between(100, 300), dice.between(0, 0.5)};

  const auto add_fault = [&](FaultKind kind, NodeId node, double from, double max_length) {
    const double until = dice.between(from + max_length / 2, from + max_length);
    job.faults.push_back({.kind = kind, .from = from, .until = until, .nodes = {node}});
  };
  const NodeId crashed = dice.below(nodes);
  const double from = dice.between(1, 1.3);
  add_fault(FaultKind::crash, crashed, from, 0.3);
  add_fault(FaultKind::pause, (crashed + 1 + dice.below(nodes - 1)) % nodes, from, 0.8);
  if (dice.one_in(2)) {
    for (NodeId id = 0; id < nodes; ++id) {
      add_fault(FaultKind::crash, id, dice.between(2.15, 2.2), 0.2);
    }
    job.stop.seconds =
        3.5;  // Leaves as long after the last fault as the other half of the jobs has.
  }
  return job;
}

JobConfig draw_random_faults(Dice& dice) {
  const Candidate candidate = dice.one_in(3) ? default_method : dice.among(methods_to_draw);
  JobConfig job = draw_faultless_job(dice, candidate);
  for (NodeId count = 1 + dice.below(8); count > 0; --count) {
    job.faults.push_back(draw_temporary_fault(dice, job.network.nodes));
  }
  add_permanent_faults(dice, candidate, job);
  spare(has_master(job) ? 0 : dice.below(job.network.nodes), job);
  return job;
}

/// A job that ends by itself: most solve for the exact model, and the rest measure one that a small
/// budget leaves. Passes are slow enough for the faults to strike them, and some faults never end.
JobConfig draw_finish(Dice& dice) {
  constexpr std::array methods{"",
                               "",
                               "",
                               "algorithm.name=newton",
                               "stop.epochs=3",
                               "stop.epochs=6 stop.tolerance=1e-6",
                               "algorithm.name=dual-averaging stop.rounds=60 stop.tolerance=0.05",
                               "algorithm.name=minibatch-dual-averaging stop.rounds=10"};
  constexpr std::array problems{
      "data.source=gaussian-classes data.features=4 data.noise=1.5",
      "data.source=gaussian-classes data.features=6 data.noise=2 model.l2=0 model.l1=0.01",
      "data.source=gaussian-classes data.features=3 data.noise=2 model.loss=hinge model.l2=0.01",
      "data.source=robust-regression data.features=5 model.loss=squared model.l2=0",
      "data.source=robust-regression data.features=5 model.loss=squared model.l1=0.05",
      "data.source=robust-regression data.features=3 model.loss=absolute model.l2=0.001",
      "data.source=gaussian-classes data.features=2 data.noise=3 model.intercept=false",
      // Too wide for Newton's method, so it gossips first and then takes L-BFGS steps.
      "data.source=gaussian-classes data.features=1030 data.noise=3 model.l2=0.5"};
  const JobConfig chosen =
      job_from(fmt::format("{} {}", dice.among(methods), dice.among(problems)));
  JobConfig job = draw_faultless_job(dice, default_method);
  const NodeId nodes = job.network.nodes;
  job.algorithm = chosen.algorithm;
  job.model = chosen.model;
  job.stop = chosen.stop;
  job.data.problem = chosen.data.problem;
  job.data.rows = nodes * (job.data.problem.features > 100 ? 6 : rows_per_node);
  job.simulate.row_us = dice.between(300, 6000);
  job.network.rejoin_seconds = 10;
  job.network.wait_seconds = 20;

  for (NodeId count = dice.below(6); count > 0; --count) {
    job.faults.push_back(draw_temporary_fault(dice, nodes));
  }
  for (NodeId count = dice.below(3); count > 0; --count) {
    Fault fault = draw_temporary_fault(dice, nodes);
    fault.until.reset();
    // A permanent fault must leave the links usable, or else cut them.
    fault.probability /= 2;
    fault.ms = std::min(fault.ms, 10.0);
    fault.jitter_ms = std::min(fault.jitter_ms, 10.0);
    fault.mbit += 2;
    job.faults.push_back(std::move(fault));
  }
  job.network.pinned = dice.one_in(8);
  spare(dice.below(nodes), job);
  return job;
}

/// A job that solves for the exact model while nodes join, leave and suffer faults. The passes are
/// slow, so that most joiners arrive in mid-run.
JobConfig draw_joins(Dice& dice) {
  constexpr std::array problems{
      "data.source=gaussian-classes data.features=4 data.noise=1.5 model.l2=0.01",
      "data.source=gaussian-classes data.features=3 data.noise=1.5 model.loss=hinge model.l2=0.01",
      "data.source=robust-regression data.features=5 model.loss=squared model.l1=0.05",
      "data.source=robust-regression data.features=3 model.loss=absolute model.l2=0.001"};
  JobConfig job = job_from(dice.among(problems));
  const NodeId nodes = job.network.nodes = 2 + dice.below(2 * most_nodes_drawn - 1);
  job.data.rows = rows_per_node * nodes;
  job.network.timeout_seconds = dice.among(std::array{0.15, 0.3, 0.6});
  job.network.rejoin_seconds = 10;
  job.network.forget_seconds = dice.among(std::array{0.2, 1.0, 3.0});
  job.network.wait_seconds = 30;
  job.checkpoint.every_seconds = dice.among(std::array{0.0, 0.1, 0.5});
  job.simulate = {dice.between(1000, 20000), dice.between(200, 1000), dice.between(0, 0.5)};

  const NodeId founder = dice.below(nodes);
  for (const NodeId id : dice.some_of(nodes, nodes)) {
    const NodeId joiner = id == founder ? (id + 1) % nodes : id;
    job.faults.push_back(
        {.kind = FaultKind::join, .from = dice.between(0, fault_seconds), .nodes = {joiner}});
  }
  for (NodeId count = dice.below(5); count > 0; --count) {
    job.faults.push_back(draw_temporary_fault(dice, nodes));
  }
  for (NodeId count = dice.below(4); count > 0; --count) {
    job.faults.push_back(
        {.kind = dice.among(std::array{FaultKind::leave, FaultKind::leave, FaultKind::crash}),
         .from = dice.between(0, fault_seconds),
         .nodes = dice.some_of(nodes, (nodes + 3) / 4)});
  }
  spare(dice.below(nodes), job);
  return job;
}

JobConfig draw_kind_of_job(std::uint64_t seed) {
  Dice dice(seed);
  if (seed == seed_with_joins(seed, 0)) {
    return draw_joins(dice);
  }
  if (seed % 2 == 1) {
    return draw_finish(dice);
  }
  return seed % 10 == 0 ? draw_overlapping_outages(dice) : draw_random_faults(dice);
}

}  // namespace

JobConfig draw_scenario(std::uint64_t seed) {
  JobConfig job = draw_kind_of_job(seed);
  job.seed = seed;
  // By way of its text, so that the job that runs is exactly the one that would be written.
  return from_toml(to_toml(job));
}

}  // namespace hearsay::internal
