#include "runtime/chaos/replica_trial.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "actors/gossip/overlay.h"
#include "runtime/api/service_job.h"
#include "runtime/chaos/open_cluster_setup.h"
#include "runtime/job/open_cluster.h"

namespace hearsay::internal {
namespace {

constexpr Time feeding_interval{0.1};

class SimulatedStream final : public RowSource {
 public:
  void take(Dataset& rows) override { rows = std::exchange(waiting, {}); }
  void count(const BatchStats& /*batch_stats*/) override {}
  void count_exchange() override {}
  bool publish(RawModel published) override {
    model = std::move(published.parameters);
    return true;
  }

  Dataset waiting;
  Matrix model;
};

JobConfig as_replicas(JobConfig job, const JobData& data) {
  job.algorithm.is_serving = true;
  job.data.problem.features = data.width;
  job.data.classes = data.classes;
  job.stop = {};
  job.network.listen = "node";
  job.simulate.row_us = std::min(job.simulate.row_us, 100.0);
  return to_service_job(std::move(job), 0, {});
}

class ReplicaRun {
 public:
  ReplicaRun(const JobConfig& job, const JobData& data, const Tamper& tamper)
      : job_(as_replicas(job, data)),
        survivors_(survivors_of(job)),
        no_shards_(job.network.nodes),
        streams_(job.network.nodes),
        random_(job.seed, Random::Stream::rows) {
    for (const Dataset& shard : data.shards) {
      rows_.append(shard);
    }
    // A stream gives each class by its position.
    targets_ = rows_;
    for (double& label : targets_.labels) {
      const auto position = std::ranges::lower_bound(data.classes, label) - data.classes.begin();
      label = data.classes.empty() ? label : static_cast<double>(position);
    }
    SimulatorHooks hooks = open_cluster_hooks(job_, tamper);
    hooks.row_source_of = [this](NodeId id) {
      return streams_[id] = std::make_shared<SimulatedStream>();
    };
    hooks.observe = std::bind_front(&ReplicaRun::observe, this);
    simulator_.emplace(job_, data.network, no_shards_, std::move(hooks));
  }

  std::optional<std::string> run(Time calm) {
    while (simulator_->now() < calm + Time(2)) {
      simulator_->run_for(feeding_interval);
      feed();
    }
    simulator_->run_for(gossip_options_of(job_, {"node", 1}).forget_after +
                        Time(2 + 6 * job_.network.timeout_seconds));
    for (auto id = survivors_.begin(); id != survivors_.end() && !failure_; ++id) {
      check_membership(*id);
      check_model(*id);
    }
    return failure_;
  }

 private:
  void observe(NodeId id, const Effect& effect) {
    const auto* report = std::get_if<NodeReport>(&effect);
    if (const auto* warning = std::get_if<NodeLog>(report);
        warning != nullptr && warning->is_protocol_violation) {
      failure_ = fmt::format("node {} {}", id, warning->text);
    } else if (const auto* outcome = std::get_if<NodeOutcome>(report);
               outcome != nullptr && !stops_for_good(job_.faults, id)) {
      failure_ = fmt::format("node {} ended: {}", id, outcome->cause);
    }
  }

  /// The other nodes can have a model only through gossip.
  void feed() {
    constexpr std::size_t rows_at_a_time = 16;
    for (NodeId id = survivors_.front() % 2; id < streams_.size(); id += 2) {
      if (simulator_->is_running(id)) {
        std::vector<RowIndex> chosen(rows_at_a_time);
        std::ranges::generate(chosen,
                              [&] { return static_cast<RowIndex>(random_.below(rows_.size())); });
        streams_[id]->waiting = targets_.select(chosen);
        simulator_->tell(id, RowsAvailable{});
      }
    }
  }

  void check_membership(NodeId id) {
    const NodeState state = simulator_->logic_of(id).state();
    std::vector<NodeId> members;
    for (const MemberStatus& member : *state.members) {
      members.push_back(member.node);
    }
    std::vector<NodeId> linked;
    for (const PeerStatus& peer : state.peers) {
      linked.push_back(peer.state == PeerState::linked ? peer.node : id);
    }
    if (members != survivors_) {
      failure_ = fmt::format("node {} has {} as members, but {} survive", id, name_nodes(members),
                             name_nodes(survivors_));
    } else if (linked != overlay_neighbours(id, survivors_)) {
      failure_ = fmt::format("node {} is not linked to its neighbours in the overlay", id);
    }
  }

  void check_model(NodeId id) {
    LinearModel model = blank_model(job_);
    const double untrained = predict(model, rows_).score().value().mean_loss;
    model.parameters = streams_[id]->model;
    const Matrix& first = streams_[survivors_.front()]->model;
    if (model.parameters.size() != first.size() ||
        (model.parameters - first).abs().maxCoeff() > 1e-2 * first.abs().maxCoeff()) {
      failure_ = fmt::format("nodes {} and {} have different models", survivors_.front(), id);
    } else if (!(predict(model, rows_).score().value().mean_loss < untrained)) {
      failure_ = fmt::format("the model of node {} is no better than an untrained one", id);
    }
  }

  JobConfig job_;
  std::vector<NodeId> survivors_;
  std::vector<Dataset> no_shards_;
  std::vector<std::shared_ptr<SimulatedStream>> streams_;
  Dataset rows_;
  Dataset targets_;
  Random random_;
  std::optional<std::string> failure_;
  std::optional<Simulator> simulator_;
};

}  // namespace

std::optional<std::string> run_replica_trial(const JobConfig& job, const JobData& data,
                                             const Tamper& tamper) {
  const std::optional<Time> calm = calm_after(job);
  const bool can_stream = traits_of(job.model.loss).evaluate_one != nullptr &&
                          job.model.constraint == Constraint::none &&
                          std::holds_alternative<SparseRows>(data.shards.front().rows);
  return calm && can_stream ? ReplicaRun(job, data, tamper).run(*calm) : std::nullopt;
}

}  // namespace hearsay::internal
