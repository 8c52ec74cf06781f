#include "runtime/api/service.h"

#include <algorithm>

#include "actors/learner/learner.h"
#include "runtime/api/conversions.h"
#include "runtime/api/scoring.h"
#include "runtime/api/service_job.h"
#include "runtime/node/metrics_server.h"

namespace hearsay::internal {

Service::Service(JobConfig job, std::optional<NodeId> id, NodeOptions options)
    : options_(std::move(options)),
      job_(std::move(job)),
      id_(id ? *id : drawn_id_.emplace(job_, options_.out).value()),
      port_(std::make_shared<ServicePort>(blank_model(job_), options_.queue_rows)),
      group_(std::in_place, job_, group_options()) {
  group_->open_outputs();
  if (const auto address = group_->member_address()) {
    address_ = to_string(*address);
  }
  for (const std::string& warning : group_->data().warnings) {
    log_to(options_.on_log).warn(warning);
  }
  port_->open([this] { group_->notify_rows(); });
}

void Service::start() {
  {
    const std::lock_guard lock(thread_mutex_);
    thread_ = std::thread([this] { run(); });
    port_->await_first_model();
  }
  if (!job_.network.join.empty()) {
    std::unique_lock lock(links_mutex_);
    joined_.wait_for(lock, leave_.get_token(), Time(job_.network.timeout_seconds),
                     [this] { return has_joined_.load(); });
  }
}

Prediction Service::predict(const Row& row) const {
  return port_->models().read([&row](const auto& model) { return predict_row(*model, row); });
}

hearsay::Model Service::model() const {
  return port_->models().read([](const auto& model) { return hearsay::Model(model); });
}

Statistics Service::statistics() const {
  Statistics now = port_->statistics();
  const std::lock_guard lock(links_mutex_);
  now.peers = peers_;
  now.bytes_sent = bytes_sent_;
  now.members = members_;
  now.has_resumed = has_resumed_;
  return now;
}

void Service::checkpoint() {
  if (options_.out.empty() || job_.checkpoint.every_seconds <= 0) {
    throw InputError(
        "this node writes no checkpoints: it needs `out`, and checkpoint.every_seconds above 0");
  }
  port_->checkpoint();
}

NodeSummary Service::stop() {
  // Close the queue first. Otherwise a paused node could wake up and make room in it, and a
  // blocked observe() would then add a row that is never learned.
  port_->close();
  leave_.request_stop();
  if (std::this_thread::get_id() == service_thread_id_) {
    return {id_, Status::interrupted, {}, true};
  }
  const std::lock_guard lock(thread_mutex_);
  if (thread_.joinable()) {
    thread_.join();
  }
  return summary_;
}

NodeGroup::Options Service::group_options() {
  NodeGroup::Options group{{id_, id_ + 1}, {}, options_.out, options_.resume};
  if (!job_.network.hosts.empty() || job_.network.is_open) {
    group.credentials = credentials_of(job_);
  }
  if (!options_.metrics.empty()) {
    group.metrics = parse_metrics_address(options_.metrics);
  }
  group.on_report = [this](NodeId /*id*/, const NodeReport& report) { on_report(report); };
  group.log = log_to(options_.on_log);
  group.row_source = port_;
  return group;
}

// CAF requires that the thread that spawned the actors also destroys them.
void Service::run() {
  service_thread_id_ = std::this_thread::get_id();
  has_started_ = true;
  NodeOutcome outcome{StopReason::failed};
  try {
    outcome = std::move(group_->run({}, leave_.get_token()).front());
  } catch (...) {
    outcome.cause = explain_failure(std::current_exception()).cause;
  }
  port_->close();
  group_.reset();
  drawn_id_.reset();
  port_->finish(outcome.model);
  summary_ =
      to_public(id_, std::move(outcome), port_->statistics().learned_rows, job_, options_.out);
  const std::lock_guard lock(links_mutex_);
  peers_.clear();
  members_ = 0;
  leave_.request_stop();
  service_thread_id_ = std::thread::id();
}

void Service::on_report(const NodeReport& report) {
  if (const auto record = to_record(id_, report)) {
    log_to(options_.on_log)(*record);
  }
  if (has_started_ && is_running()) {
    update_peers(group_->status_of(id_));
  }
  if (options_.on_progress && std::holds_alternative<NodeProgress>(report)) {
    options_.on_progress(statistics());
  }
}

// Among many seeds, the members that it has met may all be newcomers too. Their word that there is
// no trained model is then not enough.
bool Service::has_clusters_model(const NodeState& state, std::size_t links) const {
  const auto is_trained = [](const auto& model) { return (model->parameters != 0).any(); };
  return !state.is_joining && !state.members->empty() && links == state.peers.size() &&
         (links == 0) == (state.members->size() == 1) && port_->statistics().exchanges >= links &&
         (!state.has_many_seeds || port_->models().read(is_trained));
}

void Service::update_peers(const NodeStatus& status) {
  const std::vector<NodeId> linked = status.peers(PeerState::linked);
  const bool has_joined = has_joined_ || has_clusters_model(status.state, linked.size());
  std::vector<NodeId> changed;
  {
    const std::lock_guard lock(links_mutex_);
    std::ranges::set_symmetric_difference(peers_, linked, std::back_inserter(changed));
    peers_ = linked;
    bytes_sent_ = status.progress.sent.bytes;
    members_ = static_cast<std::size_t>(
        std::ranges::count(*status.state.members, false, &MemberStatus::is_dead));
    has_joined_ = has_joined;
  }
  joined_.notify_all();
  for (const NodeId peer : options_.on_peer ? changed : std::vector<NodeId>{}) {
    options_.on_peer(peer, std::ranges::binary_search(linked, peer));
  }
}

}  // namespace hearsay::internal
