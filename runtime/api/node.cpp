#include "hearsay/node.h"

#include <algorithm>
#include <atomic>
#include <thread>

#include "actors/learner/learner.h"
#include "runtime/api/conversions.h"
#include "runtime/api/scoring.h"
#include "runtime/api/service_job.h"
#include "runtime/api/service_port.h"
#include "runtime/node/metrics_server.h"
#include "runtime/node/node_group.h"

namespace hearsay {

/// Runs a group of one node on a thread of its own.
class Node::Service {
 public:
  explicit Service(NodeOptions options)
      : options_(std::move(options)),
        job_(internal::service_job(options_)),
        port_(std::make_shared<internal::ServicePort>(blank_model(job_), options_.queue_rows)),
        group_(std::in_place, job_, group_options()) {
    group_->open_outputs();
    for (const std::string& warning : group_->data().warnings) {
      internal::log_to(options_.on_log).warn(warning);
    }
    port_->open([this] { group_->notify_rows(); });
  }

  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;
  ~Service() = default;

  void start() {
    const std::lock_guard lock(thread_mutex_);
    thread_ = std::thread([this] { run(); });
    port_->await_first_model();
  }

  [[nodiscard]] internal::ServicePort& port() const { return *port_; }
  [[nodiscard]] bool is_running() const { return !leave_.stop_requested(); }

  [[nodiscard]] Statistics statistics() const {
    Statistics now = port_->statistics();
    const std::lock_guard lock(links_mutex_);
    now.peers = peers_;
    now.bytes_sent = bytes_sent_;
    return now;
  }

  NodeSummary stop() {
    // First, or a paused node could wake and make room for a row that is then shed.
    port_->close();
    leave_.request_stop();
    if (std::this_thread::get_id() == service_thread_id_) {
      return {options_.id, Status::interrupted, {}, true};
    }
    const std::lock_guard lock(thread_mutex_);
    if (thread_.joinable()) {
      thread_.join();
    }
    return summary_;
  }

 private:
  internal::NodeGroup::Options group_options() {
    internal::NodeGroup::Options group{
        {options_.id, options_.id + 1}, {}, options_.out, options_.resume};
    if (!job_.network.hosts.empty()) {
      group.credentials = credentials_of(job_);
    }
    if (!options_.metrics.empty()) {
      group.metrics = internal::parse_metrics_address(options_.metrics);
    }
    group.on_report = [this](NodeId /*id*/, const internal::NodeReport& report) {
      on_report(report);
    };
    group.log = internal::log_to(options_.on_log);
    group.row_source = port_;
    return group;
  }

  // CAF wants its actors ended by the thread that began them.
  void run() {
    service_thread_id_ = std::this_thread::get_id();
    has_started_ = true;
    internal::NodeOutcome outcome{internal::StopReason::failed};
    try {
      outcome = std::move(group_->run({}, leave_.get_token()).front());
    } catch (...) {
      outcome.cause = internal::explain_failure(std::current_exception()).cause;
    }
    port_->close();
    group_.reset();
    port_->finish(outcome.model);
    summary_ =
        internal::to_public(options_.id, std::move(outcome), port_->statistics().learned_rows);
    const std::lock_guard lock(links_mutex_);
    peers_.clear();
    leave_.request_stop();
    service_thread_id_ = std::thread::id();
  }

  void on_report(const internal::NodeReport& report) {
    if (const auto record = to_record(options_.id, report)) {
      internal::log_to(options_.on_log)(*record);
    }
    if (has_started_ && is_running()) {
      update_peers(group_->status_of(options_.id));
    }
    if (options_.on_progress && std::holds_alternative<internal::NodeProgress>(report)) {
      options_.on_progress(statistics());
    }
  }

  void update_peers(const internal::NodeStatus& status) {
    const std::vector<NodeId> linked = status.peers(internal::PeerState::linked);
    std::vector<NodeId> changed;
    {
      const std::lock_guard lock(links_mutex_);
      std::ranges::set_symmetric_difference(peers_, linked, std::back_inserter(changed));
      peers_ = linked;
      bytes_sent_ = status.progress.sent.bytes;
    }
    for (const NodeId peer : options_.on_peer ? changed : std::vector<NodeId>{}) {
      options_.on_peer(peer, std::ranges::binary_search(linked, peer));
    }
  }

  NodeOptions options_;
  internal::JobConfig job_;
  std::shared_ptr<internal::ServicePort> port_;
  std::atomic<bool> has_started_ = false;
  std::optional<internal::NodeGroup> group_;

  std::stop_source leave_;
  std::mutex thread_mutex_;
  std::thread thread_;
  std::atomic<std::thread::id> service_thread_id_;
  NodeSummary summary_;

  mutable std::mutex links_mutex_;
  std::vector<NodeId> peers_;
  std::uint64_t bytes_sent_ = 0;
};

Node::Node(NodeOptions options) : service_(std::make_unique<Service>(std::move(options))) {
  service_->start();
}

Node::~Node() { stop(); }

Prediction Node::predict(Row row) const {
  return service_->port().models().read(
      [row](const auto& model) { return predict_row(*model, row); });
}

Model Node::model() const {
  return service_->port().models().read([](const auto& model) { return Model(model); });
}

bool Node::observe(Row row, double label, WhenFull when_full) {
  return service_->port().observe(row, label, when_full);
}

void Node::flush() { service_->port().flush(); }

Statistics Node::statistics() const { return service_->statistics(); }

bool Node::is_running() const { return service_->is_running(); }

NodeSummary Node::stop() { return service_->stop(); }

}  // namespace hearsay
