#include "runtime/node/node_group.h"

#include <algorithm>
#include <deque>
#include <future>

#include <fmt/format.h>

#include "net/codec.h"
#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/job/names.h"
#include "runtime/job/open_cluster.h"
#include "runtime/job/scored_rows.h"
#include "runtime/job/toml_values.h"
#include "runtime/node/addresses.h"
#include "runtime/node/key_reloader.h"
#include "runtime/node/listening.h"
#include "runtime/node/metrics_server.h"
#include "runtime/node/node_files.h"
#include "runtime/node/node_supervisor.h"
#include "runtime/output/score_text.h"

namespace hearsay::internal {

class NodeGroup::Impl {
 public:
  Impl(JobConfig& job, Options options)
      : options_(std::move(options)),
        job_(job),
        listeners_(is_alone(job) ? decltype(listeners_)()
                                 : listen_for(io_, job, options_.nodes, options_.credentials)),
        board_(options_.nodes),
        transport_(io_.get_executor(), transport_options(job)) {
    for (asio::ip::tcp::acceptor& listener : listeners_) {
      const auto port = listener.local_endpoint();
      options_.log({Level::info,
                    fmt::format("{} listening on {}", name_of(options_.nodes),
                                to_string(net::Address{port.address().to_string(), port.port()}))});
      transport_.listen(std::move(listener));
      if (job.network.is_open && !member_address_) {
        const bool is_any = port.address().is_unspecified();
        member_address_ = {is_any ? port.address().to_string()
                                  : member_listen_address(job, options_.credentials).host,
                           port.port()};
        gossip_ = gossip_options_of(job, *member_address_);
      }
    }
    if (!job.network.key_file.empty() && !options_.credentials.keys.empty()) {
      key_reloader_.emplace(job.network.key_file, transport_, options_.log);
    }
    if (job.network.insecure) {
      options_.log.warn(
          "network.insecure is set: anyone who can reach a node can read and change its model");
    }
    if (options_.metrics) {
      metrics_.emplace(*options_.metrics, board_);
      options_.log({Level::info,
                    fmt::format("metrics on http://{}/metrics", to_string(metrics_->address()))});
    }
    load(job);
    const JobCheckpoints checkpoints(job, data_, options_.out);
    supervisor_ = std::make_unique<NodeSupervisor>(
        job, io_, transport_,
        NodeSupervisor::Options{
            .nodes = options_.nodes,
            .network = data_.network,
            .checkpoints_of = [checkpoints](NodeId id) { return checkpoints.of(id); },
            .shard_of = [this, &job](NodeId id) { return shard_of(job, id); },
            .on_report = [this](NodeId id, const NodeReport& report) { on_report(id, report); },
            .board = &board_,
            .row_source = options_.row_source,
            .nodes_on_machine = nodes_on_machine(),
            .takes_snapshots = options_.is_launched,
            .shard_digests = data_.shard_digests,
            .gossip = gossip_});
    for (NodeId id = options_.nodes.first; id < options_.nodes.end; ++id) {
      resume_points_.push_back(options_.resumes ? supervisor_->read_checkpoint(id) : nullptr);
    }
    // A replica that now has no id of a fixed list can still use what it learned under one.
    if (options_.resumes && gossip_ && options_.row_source && !resume_points_.front() &&
        !options_.out.empty()) {
      resume_points_.front() = checkpoints.borrow(options_.log);
    }
  }

  [[nodiscard]] const JobData& data() const { return data_; }
  [[nodiscard]] bool resumes() const { return resume_points_.front() != nullptr; }

  [[nodiscard]] std::optional<net::Address> member_address() const { return member_address_; }

  [[nodiscard]] NodeStatus status_of(NodeId id) const { return board_.of(id); }

  void open_outputs() {
    while (files_.size() < options_.nodes.size()) {
      files_.emplace_back(options_.out, options_.nodes.first + static_cast<NodeId>(files_.size()),
                          options_.resumes);
    }
  }

  void notify_rows() { supervisor_->notify_rows(); }

  std::vector<NodeOutcome> run(const std::stop_token& interrupt, const std::stop_token& leave) {
    open_outputs();
    for (NodeId at = 0; at < options_.nodes.size(); ++at) {
      if (const auto& point = resume_points_[at]) {
        on_report(options_.nodes.first + at,
                  NodeLog{fmt::format("resumes from {:.2f} s", point->seconds), Level::info});
      }
      supervisor_->start(options_.nodes.first + at, {std::move(resume_points_[at])});
    }
    // Nodes that are still waiting for the others have no job to stop.
    const std::stop_callback on_interrupt(interrupt, [this] {
      const auto has_begun = [](const NodeStatus& status) {
        return status.state.stage > Stage::waiting;
      };
      // A member of an open cluster also waits between rosters, and decides for itself.
      if (gossip_ || std::ranges::any_of(board_.all(), has_begun)) {
        supervisor_->interrupt();
      } else {
        supervisor_->leave();
      }
    });
    const std::stop_callback on_leave(leave, [this] { supervisor_->leave(); });
    supervisor_->run();
    return std::move(outcomes_);
  }

 private:
  [[nodiscard]] bool is_alone(const JobConfig& job) const {
    return options_.row_source && job.network.hosts.empty() && !job.network.is_open;
  }

  /// Copies the rows only if they are needed again: for a restart, or for the launcher's
  /// evaluation.
  Dataset shard_of(const JobConfig& job, NodeId id) {
    Dataset& shard = data_.shards[data_.index_of(id)];
    return options_.is_launched || may_restart(job.faults, id) ? shard : std::exchange(shard, {});
  }

  void on_report(NodeId id, const NodeReport& report) {
    if (const auto* progress = std::get_if<NodeProgress>(&report)) {
      try {
        files_.at(id - options_.nodes.first).write(*progress);
      } catch (const std::system_error& error) {
        on_report(id, NodeLog{fmt::format("goes on without its metrics: {}", error.what())});
      }
    } else if (const auto* outcome = std::get_if<NodeOutcome>(&report)) {
      outcomes_.at(id - options_.nodes.first) = *outcome;
      const auto scores = outcome->model && data_.test
                              ? predict(*outcome->model, *data_.test).scores
                              : std::nullopt;
      files_.at(id - options_.nodes.first).write(*outcome, data_.test, scores, known_shard_rows_);
      if (outcome->model && data_.test) {
        report_test(id, *outcome->model, scores);
      }
    }
    options_.on_report(id, report);
  }

  /// The warnings are the same for every node, so they are given once.
  void report_test(NodeId id, const LinearModel& model, const std::optional<Scores>& scores) {
    std::vector<std::string> warnings;
    if (!std::exchange(data_.is_test_checked, true)) {
      warnings = unseen_warnings(job_.data.test, *data_.test, model);
    }
    if (scores) {
      const std::string baseline =
          scores->baseline ? "; the baseline has " + describe_in_full(*scores->baseline) : "";
      on_report(id,
                NodeLog{"scores on the test rows: " + describe_in_full(scores->model) + baseline,
                        Level::info});
    }
    if (scores && id == options_.nodes.first) {
      add_score_warnings({model, job_.model, &*scores, {}}, warnings);
    }
    for (const std::string& warning : warnings) {
      options_.log.warn(warning);
    }
  }

  net::Transport::Options transport_options(const JobConfig& job) {
    net::Transport::Options links{
        .addresses =
            is_alone(job) || job.network.is_open ? std::vector<net::Address>(1) : addresses_of(job),
        .fingerprint = run_fingerprint_of(job),
        .fingerprint_keys = fingerprint_keys(),
        .security = {options_.credentials.keys},
        .answer_status_request = [this](NodeId id) { return net::encode(board_.of(id)); },
        .on_log =
            [this](Level level, const std::string& text) {
              options_.log({level, fmt::format("{} {}", name_of(options_.nodes), text)});
            },
        .is_open = job.network.is_open};
    for (NodeId id = options_.nodes.first; id < options_.nodes.end; ++id) {
      links.hosted.insert(id);
    }
    return links;
  }

  /// Nodes with one host name are taken to be on one machine.
  [[nodiscard]] NodeId nodes_on_machine() const {
    if (gossip_) {
      return options_.credentials.is_for_loopback_only ? std::max(job_.network.nodes, NodeId{1})
                                                       : 1;
    }
    const std::vector<net::Address>& all = transport_.options().addresses;
    const auto here = std::ranges::count(all, all[options_.nodes.first].host, &net::Address::host);
    return std::max(static_cast<NodeId>(here), options_.nodes.size());
  }

  /// Reads the data on another thread, so that `hearsay status` is answered meanwhile.
  void load(JobConfig& job) {
    if (options_.resumes) {
      read_as_checkpointed(job, options_.out, options_.nodes);
    }
    const Loss given_loss = job.model.loss;
    auto loading = std::async(std::launch::async, [&] {
      return gossip_ ? load_own_shard(job, options_.nodes.first)
                     : load_job_data(job, options_.nodes);
    });
    while (loading.wait_for(std::chrono::seconds(0)) != std::future_status::ready) {
      io_.run_for(std::chrono::milliseconds(1));
    }
    data_ = loading.get();
    if (!job.data.has_file_per_node() && std::ranges::count(data_.shard_rows, 0) == 0) {
      known_shard_rows_ = data_.shard_rows;
    }
    // Each host chooses from its own labels, so the handshake must show that they chose alike.
    if (job.model.loss != given_loss) {
      transport_.add_to_fingerprint({"model.loss", toml_string(name_of(job.model.loss))});
    }
    if (data_.fingerprint) {
      transport_.add_to_fingerprint(*data_.fingerprint);
    }
  }

  Options options_;
  const JobConfig& job_;
  asio::io_context io_;
  asio::executor_work_guard<asio::io_context::executor_type> has_work_{io_.get_executor()};
  std::vector<asio::ip::tcp::acceptor> listeners_;
  StatusBoard board_;
  net::Transport transport_;
  std::optional<KeyReloader> key_reloader_;
  std::optional<MetricsServer> metrics_;
  std::optional<net::Address> member_address_;
  std::optional<Gossip::Options> gossip_;
  JobData data_;
  std::vector<std::size_t> known_shard_rows_;  ///< Empty unless all the sizes are known.
  ResumePoints resume_points_;
  std::deque<NodeFiles> files_;
  std::vector<NodeOutcome> outcomes_ = std::vector<NodeOutcome>(options_.nodes.size());
  std::unique_ptr<NodeSupervisor> supervisor_;
};

NodeGroup::NodeGroup(JobConfig& job, Options options)
    : impl_(std::make_unique<Impl>(job, std::move(options))) {}

NodeGroup::~NodeGroup() = default;

const JobData& NodeGroup::data() const { return impl_->data(); }

std::optional<net::Address> NodeGroup::member_address() const { return impl_->member_address(); }

void NodeGroup::open_outputs() { impl_->open_outputs(); }

NodeStatus NodeGroup::status_of(NodeId id) const { return impl_->status_of(id); }

bool NodeGroup::resumes() const { return impl_->resumes(); }

void NodeGroup::notify_rows() { impl_->notify_rows(); }

std::vector<NodeOutcome> NodeGroup::run(const std::stop_token& interrupt,
                                        const std::stop_token& leave) {
  return impl_->run(interrupt, leave);
}

}  // namespace hearsay::internal
