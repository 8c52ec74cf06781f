#pragma once

#include <atomic>
#include <future>
#include <memory>
#include <stop_token>
#include <thread>
#include <utility>

#include <asio/io_context.hpp>

#include "net/connection.h"
#include "runtime/cluster/worker_protocol.h"

namespace hearsay::internal::remote {

/// A host's end of its connection to the launcher: this process's standard input and output, served
/// by a thread of its own. Once it is cut, the process ends: at once, or when its nodes have had
/// time to leave.
class Tether {
 public:
  Tether();
  Tether(const Tether&) = delete;
  Tether& operator=(const Tether&) = delete;
  ~Tether();

  /// Each of these waits for that order, and may be called once.
  Briefing await_briefing() { return briefing_.get_future().get(); }
  void await_go() { go_.get_future().get(); }
  Examine await_examine() { return examine_.get_future().get(); }

  /// Waits for the launcher to hang up, and so for the end of the process.
  void await_end() { thread_.join(); }

  /// It is dropped if `longest_queue` others are waiting.
  void send(const Dispatch& dispatch,
            std::size_t longest_queue = std::numeric_limits<std::size_t>::max());
  void send_if_room(const Dispatch& dispatch) { send(dispatch, longest_queue_for(NodeLog{})); }

  void allow_silence(Time time) { longest_silence_ = time.count(); }
  void set_has_nodes(bool has_nodes);

  [[nodiscard]] std::stop_token job_stopped() const { return stop_job_.get_token(); }
  [[nodiscard]] std::stop_token is_cut() const { return cut_.get_token(); }

 private:
  asio::awaitable<void> listen();
  asio::awaitable<void> pulse();
  void cut();

  asio::io_context io_;
  std::shared_ptr<net::Connection> input_;
  std::shared_ptr<net::Connection> output_;
  std::promise<Briefing> briefing_;
  std::promise<void> go_;
  std::promise<Examine> examine_;
  std::stop_source stop_job_;
  std::stop_source cut_;
  std::atomic<double> longest_silence_ = 60;
  std::atomic<bool> has_nodes_ = false;
  Time silence_{};
  std::thread thread_;
};

}  // namespace hearsay::internal::remote
