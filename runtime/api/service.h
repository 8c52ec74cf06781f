#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>
#include <thread>
#include <vector>

#include "hearsay/node.h"
#include "runtime/api/service_port.h"
#include "runtime/job/job.h"
#include "runtime/node/node_group.h"

namespace hearsay::internal {

/// Runs one node that learns from a stream, on a thread of its own. It implements both the public
/// Node, which documents the methods, and `hearsay node` on a stream.
class Service {
 public:
  /// `job` comes from service_job() or to_service_job(). The fields of `options` that describe the
  /// job, such as `loss` and `hosts`, are not read. Throws InputError.
  Service(JobConfig job, NodeOptions options);
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;
  ~Service() { stop(); }

  /// Starts the thread, and waits until there is a model to predict with. It is not part of the
  /// constructor because the callbacks, which may call this object, begin at once.
  void start();
  NodeSummary stop();

  [[nodiscard]] Prediction predict(Row row) const;
  [[nodiscard]] hearsay::Model model() const;
  [[nodiscard]] Statistics statistics() const;
  [[nodiscard]] bool is_running() const { return !leave_.stop_requested(); }
  [[nodiscard]] ServicePort& port() const { return *port_; }

 private:
  NodeGroup::Options group_options();
  void run();
  void on_report(const NodeReport& report);
  void update_peers(const NodeStatus& status);

  NodeOptions options_;
  JobConfig job_;
  std::shared_ptr<ServicePort> port_;
  std::atomic<bool> has_started_ = false;
  std::optional<NodeGroup> group_;

  std::stop_source leave_;
  std::mutex thread_mutex_;
  std::thread thread_;
  std::atomic<std::thread::id> service_thread_id_;
  NodeSummary summary_;

  mutable std::mutex links_mutex_;
  std::vector<NodeId> peers_;
  std::uint64_t bytes_sent_ = 0;
};

}  // namespace hearsay::internal
