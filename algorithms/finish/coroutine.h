#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

namespace hearsay::internal::finish {

/// A coroutine that returns a T. It lets the solver read as a serial algorithm, although each sum
/// that it awaits is a round of messages. It starts when it is awaited or start() is called.
/// Destroying it abandons it, along with the coroutines that it awaits.
template <class T>
class [[nodiscard]] Coroutine {
 public:
  struct promise_type {
    std::optional<T> value;
    std::exception_ptr failure;
    std::coroutine_handle<> caller = std::noop_coroutine();

    struct ResumeCaller : std::suspend_always {
      std::coroutine_handle<> await_suspend(std::coroutine_handle<promise_type> own) noexcept {
        return own.promise().caller;
      }
    };

    Coroutine get_return_object() { return Coroutine(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() { return {}; }
    ResumeCaller final_suspend() noexcept { return {}; }
    void return_value(T result) { value = std::move(result); }
    void unhandled_exception() { failure = std::current_exception(); }
  };

  Coroutine(Coroutine&& other) noexcept : handle_(std::exchange(other.handle_, {})) {}
  Coroutine(const Coroutine&) = delete;
  Coroutine& operator=(const Coroutine&) = delete;
  Coroutine& operator=(Coroutine&&) = delete;
  ~Coroutine() {
    if (handle_) {
      handle_.destroy();
    }
  }

  /// Runs it until it first waits for a sum, or returns.
  void start() { handle_.resume(); }

  /// Whether it has returned.
  [[nodiscard]] bool await_ready() const { return handle_.done(); }

  std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) {
    handle_.promise().caller = caller;
    return handle_;
  }

  /// Takes its result, or throws what it threw.
  T await_resume() {
    if (handle_.promise().failure) {
      std::rethrow_exception(handle_.promise().failure);
    }
    return std::move(handle_.promise().value.value());
  }

 private:
  using Handle = std::coroutine_handle<promise_type>;
  explicit Coroutine(Handle handle) : handle_(handle) {}

  Handle handle_;
};

}  // namespace hearsay::internal::finish
