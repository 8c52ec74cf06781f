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

/// An actor that says when its next messages may keep it for long.
class LongRunning {
 public:
  virtual ~LongRunning() = default;
  [[nodiscard]] virtual bool may_run_long() const = 0;
};

/// Runs a node's actors. Waking another thread takes as long as a whole turn, so if it has a home,
/// which is the thread that serves the sockets, the actors run there. Only an actor that may run
/// long goes to the pool, where it delays no heartbeat. With no home they all do.
class Scheduler final : public caf::scheduler::abstract_coordinator {
 public:
  /// If `wake_home` is not empty, the calling thread is the home. Other threads call it when they
  /// have left work there.
  Scheduler(caf::actor_system& system, std::function<void()> wake_home);

  /// Call at home. Returns whether there was an actor to run.
  bool run_next();

  [[nodiscard]] bool is_pool_busy() const { return jobs_away_ > 0; }

  /// Call before the actor system is destroyed, since that blocks the home.
  void leave_home();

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
  std::thread::id home_ = std::this_thread::get_id();
  caf::detail::thread_safe_actor_clock clock_;
  std::thread clock_thread_;
  std::vector<std::thread> pool_;
  std::atomic<int> jobs_away_ = 0;

  std::mutex mutex_;
  std::condition_variable pool_has_news_;
  std::function<void()> wake_home_;
  // An actor is in at most one of these, once.
  std::deque<caf::resumable*> for_home_;
  std::deque<caf::resumable*> for_pool_;
  bool is_stopping_ = false;
};

}  // namespace hearsay::internal
