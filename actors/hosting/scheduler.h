#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include <caf/detail/thread_safe_actor_clock.hpp>
#include <caf/execution_unit.hpp>
#include <caf/resumable.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>

namespace hearsay::internal {

/// An actor that can tell when its next messages may take long to handle.
class LongRunning {
 public:
  virtual ~LongRunning() = default;
  [[nodiscard]] virtual bool may_run_long() const = 0;
};

/// Runs a node's actors. Waking another thread takes as long as a whole turn, so if it can, it runs
/// them on the I/O thread, which serves the sockets. Only an actor that may run long goes to the
/// pool, where it delays no heartbeat. If the I/O thread is not available, all run in the pool.
class Scheduler final : public caf::scheduler::abstract_coordinator {
 public:
  /// If `wake_io_thread` is set, the calling thread is the I/O thread, and other threads call the
  /// function when they have queued work for it.
  Scheduler(caf::actor_system& system, std::function<void()> wake_io_thread);

  /// Call on the I/O thread. Returns whether there was an actor to run.
  bool run_next();

  [[nodiscard]] bool is_pool_busy() const { return jobs_in_pool_ > 0; }

  /// Call before the actor system is destroyed, since that blocks the I/O thread.
  void release_io_thread();

  void enqueue(caf::resumable* job) override;
  caf::actor_clock& clock() noexcept override { return clock_; }
  void start() override;
  void stop() override;

 private:
  struct Unit final : caf::execution_unit {
    using execution_unit::execution_unit;
    void exec_later(caf::resumable* job) override { system().scheduler().enqueue(job); }
  };

  void run(caf::resumable* job);
  void give_to_pool(caf::resumable* job);
  void serve_pool();

  Unit unit_;
  std::thread::id io_thread_ = std::this_thread::get_id();
  caf::detail::thread_safe_actor_clock clock_;
  std::thread clock_thread_;
  std::vector<std::thread> pool_;
  std::atomic<int> jobs_in_pool_ = 0;

  std::mutex mutex_;
  std::condition_variable pool_wakeup_;
  std::function<void()> wake_io_thread_;
  // An actor is in at most one of these queues, and only once.
  std::deque<caf::resumable*> for_io_thread_;
  std::deque<caf::resumable*> for_pool_;
  bool is_stopping_ = false;
};

}  // namespace hearsay::internal
