#pragma once

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>
#include <thread>
#include <vector>

#include "hearsay/node.h"
#include "runtime/api/service_port.h"
#include "runtime/job/job.h"
#include "runtime/node/member_id.h"
#include "runtime/node/node_group.h"

namespace hearsay::internal {

/// Runs one node that learns from a stream, on a thread of its own. It implements both the public
/// Node, which documents the methods, and `hearsay node` on a stream.
class Service {
 public:
  /// `job` comes from service_job() or to_service_job(). The fields of `options` that describe the
  /// job, such as `loss` and `hosts`, are not read, and nor is its `id`. A member of an open
  /// cluster needs no id. Throws InputError.
  Service(JobConfig job, std::optional<NodeId> id, NodeOptions options);
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;
  ~Service() { stop(); }

  /// Starts the thread, and waits until there is a model to predict with. It is not part of the
  /// constructor because the callbacks, which may call this object, begin at once.
  void start();
  NodeSummary stop();
  void checkpoint();

  [[nodiscard]] Prediction predict(const Row& row) const;
  [[nodiscard]] hearsay::Model model() const;
  [[nodiscard]] Statistics statistics() const;
  [[nodiscard]] NodeId id() const { return id_; }
  [[nodiscard]] const std::string& address() const { return address_; }
  [[nodiscard]] bool is_running() const { return !leave_.stop_requested(); }
  [[nodiscard]] ServicePort& port() const { return *port_; }

 private:
  NodeGroup::Options group_options();
  void run();
  void on_report(const NodeReport& report);
  [[nodiscard]] bool has_clusters_model(const NodeState& state, std::size_t links) const;
  void update_peers(const NodeStatus& status);

  NodeOptions options_;
  JobConfig job_;
  std::optional<MemberId> drawn_id_;
  NodeId id_;
  std::shared_ptr<ServicePort> port_;
  std::atomic<bool> has_started_ = false;
  std::optional<NodeGroup> group_;
  std::string address_;
  bool has_resumed_ = group_->resumes();

  std::stop_source leave_;
  std::mutex thread_mutex_;
  std::thread thread_;
  std::atomic<std::thread::id> service_thread_id_;
  NodeSummary summary_;

  mutable std::mutex links_mutex_;
  std::vector<NodeId> peers_;
  std::uint64_t bytes_sent_ = 0;
  std::size_t members_ = 0;
  std::atomic<bool> has_joined_ = false;
  std::condition_variable_any joined_;
};

}  // namespace hearsay::internal
