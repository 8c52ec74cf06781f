#include "runtime/node/node_group.h"

#include <algorithm>
#include <deque>
#include <future>

#include <asio/post.hpp>
#include <fmt/format.h>

#include "net/codec.h"
#include "runtime/node/addresses.h"
#include "runtime/node/listening.h"
#include "runtime/node/metrics_server.h"
#include "runtime/node/node_files.h"
#include "runtime/node/node_supervisor.h"
#include "runtime/system/machine.h"

namespace hearsay::internal {

class NodeGroup::Impl {
 public:
  Impl(const JobConfig& job, Options options)
      : options_(std::move(options)),
        listeners_(is_alone(job) ? decltype(listeners_)()
                                 : listen_for(io_, job, options_.nodes, options_.credentials)),
        board_(options_.nodes),
        transport_(io_.get_executor(), transport_options(job)),
        home_{job,
              data_,
              transport_,
              board_,
              JobCheckpoints(job, data_, options_.out),
              shares_cores(),
              [this](NodeId id, const NodeReport& report) { hear(id, report); },
              options_.row_source,
              options_.is_launched,
              options_.nodes.size() == 1 && !options_.row_source && !job.model.custom &&
                  !job.algorithm.custom,
              [this](NodeId id) { return give_shard(id); }} {
    for (asio::ip::tcp::acceptor& listener : listeners_) {
      const auto port = listener.local_endpoint();
      options_.log({Level::info,
                    fmt::format("{} listening on {}", name_of(options_.nodes),
                                to_string(net::Address{port.address().to_string(), port.port()}))});
      transport_.listen(std::move(listener));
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
    for (NodeId id = options_.nodes.first; id < options_.nodes.end; ++id) {
      const NodeSupervisor& resident = residents_.emplace_back(home_, id);
      resume_points_.push_back(options_.resumes ? resident.read_checkpoint() : nullptr);
    }
  }

  [[nodiscard]] const JobData& data() const { return data_; }

  [[nodiscard]] NodeStatus status_of(NodeId id) const { return board_.of(id); }

  void open_outputs() {
    while (files_.size() < residents_.size()) {
      files_.emplace_back(options_.out, options_.nodes.first + static_cast<NodeId>(files_.size()),
                          options_.resumes);
    }
  }

  void tell_all(void (NodeSupervisor::*order)()) {
    asio::post(io_, [this, order] { std::ranges::for_each(residents_, order); });
  }

  std::vector<NodeOutcome> run(const std::stop_token& interrupt, const std::stop_token& leave) {
    open_outputs();
    for (NodeId at = 0; at < residents_.size(); ++at) {
      if (const auto& point = resume_points_[at]) {
        hear(options_.nodes.first + at,
             NodeLog{fmt::format("resumes from {:.2f} s", point->seconds), Level::info});
      }
      residents_[at].start(std::move(resume_points_[at]));
    }
    // Nodes that are still waiting for the others have no job to stop.
    const std::stop_callback on_interrupt(interrupt, [this] {
      const auto has_begun = [](const NodeStatus& status) {
        return status.state.stage > Stage::waiting;
      };
      tell_all(std::ranges::any_of(board_.all(), has_begun) ? &NodeSupervisor::stop_job
                                                            : &NodeSupervisor::leave);
    });
    const std::stop_callback on_leave(leave, [this] { tell_all(&NodeSupervisor::leave); });
    while (!std::ranges::all_of(residents_, &NodeSupervisor::has_ended)) {
      residents_.front().serve(io_);
    }
    std::vector<NodeOutcome> outcomes;
    for (NodeSupervisor& resident : residents_) {
      outcomes.push_back(resident.take_outcome());
    }
    return outcomes;
  }

 private:
  [[nodiscard]] bool is_alone(const JobConfig& job) const {
    return options_.row_source && job.network.hosts.empty();
  }

  /// A copy only if the rows are needed again: after a crash, or to score the launcher's models.
  Dataset give_shard(NodeId id) {
    return options_.is_launched || may_restart(home_.job.faults, id)
               ? data_.shards[id]
               : std::exchange(data_.shards[id], {});
  }

  void hear(NodeId id, const NodeReport& report) {
    if (const auto* progress = std::get_if<NodeProgress>(&report)) {
      try {
        files_.at(id - options_.nodes.first).write(*progress);
      } catch (const std::system_error& error) {
        hear(id, NodeLog{fmt::format("goes on without its metrics: {}", error.what())});
      }
    } else if (const auto* outcome = std::get_if<NodeOutcome>(&report)) {
      const auto score =
          outcome->model && data_.test ? predict(*outcome->model, *data_.test).score : std::nullopt;
      files_.at(id - options_.nodes.first).write(*outcome, score);
      if (score) {
        hear(id, NodeLog{"scores on the test rows: " + describe(*score), Level::info});
      }
    }
    options_.on_report(id, report);
  }

  net::Transport::Options transport_options(const JobConfig& job) {
    net::Transport::Options links{
        .addresses = is_alone(job) ? std::vector<net::Address>(1) : addresses_of(job),
        .fingerprint = run_fingerprint_of(job),
        .fingerprint_keys = fingerprint_keys(),
        .security = {options_.credentials.key},
        .answer_status_request = [this](NodeId id) { return net::encode(board_.of(id)); },
        .on_log =
            [this](Level level, const std::string& text) {
              options_.log({level, fmt::format("{} {}", name_of(options_.nodes), text)});
            }};
    for (NodeId id = options_.nodes.first; id < options_.nodes.end; ++id) {
      links.hosted.insert(id);
    }
    return links;
  }

  /// Nodes with one host name are taken to be on one machine.
  [[nodiscard]] bool shares_cores() const {
    const std::vector<net::Address>& all = transport_.options().addresses;
    const auto here = std::ranges::count(all, all[options_.nodes.first].host, &net::Address::host);
    return std::max(static_cast<NodeId>(here), options_.nodes.size()) > usable_cores();
  }

  /// Meanwhile `hearsay status` is answered.
  void load(const JobConfig& job) {
    auto loading =
        std::async(std::launch::async, [&] { return load_job_data(job, options_.nodes); });
    while (loading.wait_for(std::chrono::seconds(0)) != std::future_status::ready) {
      io_.run_for(std::chrono::milliseconds(1));
    }
    data_ = loading.get();
    if (data_.shared_file) {
      transport_.add_to_fingerprint(*data_.shared_file);
    }
  }

  Options options_;
  asio::io_context io_;
  asio::executor_work_guard<asio::io_context::executor_type> has_work_{io_.get_executor()};
  std::vector<asio::ip::tcp::acceptor> listeners_;
  StatusBoard board_;
  net::Transport transport_;
  std::optional<MetricsServer> metrics_;
  JobData data_;
  NodeSupervisor::Home home_;
  ResumePoints resume_points_;
  std::deque<NodeFiles> files_;
  std::deque<NodeSupervisor> residents_;
};

NodeGroup::NodeGroup(const JobConfig& job, Options options)
    : impl_(std::make_unique<Impl>(job, std::move(options))) {}

NodeGroup::~NodeGroup() = default;

const JobData& NodeGroup::data() const { return impl_->data(); }

void NodeGroup::open_outputs() { impl_->open_outputs(); }

NodeStatus NodeGroup::status_of(NodeId id) const { return impl_->status_of(id); }

void NodeGroup::notify_rows() { impl_->tell_all(&NodeSupervisor::notify_rows); }

std::vector<NodeOutcome> NodeGroup::run(const std::stop_token& interrupt,
                                        const std::stop_token& leave) {
  return impl_->run(interrupt, leave);
}

}  // namespace hearsay::internal
