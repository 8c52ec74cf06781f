#include "actors/hosting/scheduler.h"

#include <utility>

namespace hearsay::internal {
namespace {

// Two, so that one is free for the protocol while the learner computes.
constexpr std::size_t pool_threads = 2;

caf::resumable* take_first(std::deque<caf::resumable*>& jobs) {
  caf::resumable* job = jobs.front();
  jobs.pop_front();
  return job;
}

}  // namespace

Scheduler::Scheduler(caf::actor_system& system, std::function<void()> wake_io_thread)
    : abstract_coordinator(system), unit_(&system), wake_io_thread_(std::move(wake_io_thread)) {}

bool Scheduler::run_next() {
  std::unique_lock lock(mutex_);
  if (for_io_thread_.empty()) {
    return false;
  }
  caf::resumable* job = take_first(for_io_thread_);
  if (const auto* actor = dynamic_cast<const LongRunning*>(job);
      actor != nullptr && actor->may_run_long()) {
    give_to_pool(job);
  } else {
    lock.unlock();
    run(job);
  }
  return true;
}

void Scheduler::release_io_thread() {
  const std::lock_guard lock(mutex_);
  wake_io_thread_ = nullptr;
  while (!for_io_thread_.empty()) {
    give_to_pool(take_first(for_io_thread_));
  }
}

void Scheduler::enqueue(caf::resumable* job) {
  const std::lock_guard lock(mutex_);
  if (!wake_io_thread_) {
    give_to_pool(job);
    return;
  }
  for_io_thread_.push_back(job);
  if (std::this_thread::get_id() != io_thread_) {
    wake_io_thread_();
  }
}

void Scheduler::start() {
  while (pool_.size() < pool_threads) {
    pool_.emplace_back([this] { serve_pool(); });
  }
  clock_thread_ = std::thread([this] { clock_.run_dispatch_loop(); });
  abstract_coordinator::start();
}

void Scheduler::stop() {
  release_io_thread();
  stop_actors();
  clock_.cancel_dispatch_loop();
  clock_thread_.join();
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  pool_wakeup_.notify_all();
  for (std::thread& thread : pool_) {
    thread.join();
  }
}

void Scheduler::run(caf::resumable* job) {
  if (job->resume(&unit_, max_throughput()) == caf::resumable::resume_later) {
    enqueue(job);
  } else {
    intrusive_ptr_release(job);
  }
}

/// Call with the mutex held.
void Scheduler::give_to_pool(caf::resumable* job) {
  ++jobs_in_pool_;
  for_pool_.push_back(job);
  pool_wakeup_.notify_one();
}

void Scheduler::serve_pool() {
  std::unique_lock lock(mutex_);
  for (;;) {
    pool_wakeup_.wait(lock, [this] { return !for_pool_.empty() || is_stopping_; });
    if (for_pool_.empty()) {
      return;
    }
    caf::resumable* job = take_first(for_pool_);
    lock.unlock();
    run(job);
    --jobs_in_pool_;
    lock.lock();
  }
}

}  // namespace hearsay::internal
