#include "net/resolver.h"

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <fcntl.h>
#include <sys/eventfd.h>

#include "net/pause.h"

namespace hearsay::internal::net {
namespace {

constexpr std::size_t max_lookups = 256;
constexpr Seconds lookup_timeout{30};

int descriptor_or_throw(int descriptor) {
  return descriptor >= 0 ? descriptor : throw std::system_error(errno, std::generic_category());
}

/// One call of getaddrinfo(), which any number of coroutines may wait for.
class Lookup {
 public:
  Lookup() = default;
  Lookup(const Lookup&) = delete;
  Lookup& operator=(const Lookup&) = delete;
  ~Lookup() { close(done_); }

  void run(const std::string& name) {
    std::error_code error;
    asio::ip::tcp::resolver::results_type entries;
    try {
      asio::io_context unused;
      entries = asio::ip::tcp::resolver(unused).resolve(name, "0", error);
    } catch (const std::system_error& failure) {
      error = failure.code();
    }
    const std::lock_guard lock(mutex_);
    endpoints_.assign(entries.begin(), entries.end());
    error_ = error;
  }

  void wake_waiters() const { eventfd_write(done_, 1); }

  /// Becomes readable at wake_waiters(). The caller owns it.
  [[nodiscard]] int new_descriptor() const {
    return descriptor_or_throw(fcntl(done_, F_DUPFD_CLOEXEC, 0));
  }

  std::vector<asio::ip::tcp::endpoint> result() const {
    const std::lock_guard lock(mutex_);
    return error_ ? throw std::system_error(error_) : endpoints_;
  }

 private:
  int done_ = descriptor_or_throw(eventfd(0, EFD_CLOEXEC));
  mutable std::mutex mutex_;
  std::vector<asio::ip::tcp::endpoint> endpoints_;
  std::error_code error_ = asio::error::host_not_found_try_again;
};

/// Starts a lookup of the name, unless one is under way.
std::shared_ptr<Lookup> lookup_of(const std::string& name) {
  struct UnderWay {
    std::mutex mutex;
    std::map<std::string, std::shared_ptr<Lookup>> by_name;
  };
  // The threads share it, because they may outlive main().
  static const auto under_way = std::make_shared<UnderWay>();

  const std::lock_guard lock(under_way->mutex);
  if (const auto found = under_way->by_name.find(name); found != under_way->by_name.end()) {
    return found->second;
  }
  if (under_way->by_name.size() == max_lookups) {
    throw std::system_error(asio::error::host_not_found_try_again);
  }
  const auto lookup = std::make_shared<Lookup>();
  std::thread([all = under_way, lookup, name] {
    lookup->run(name);
    const std::lock_guard ending(all->mutex);
    all->by_name.erase(name);
    lookup->wake_waiters();
  }).detach();
  return under_way->by_name[name] = lookup;
}

}  // namespace

asio::awaitable<std::vector<asio::ip::tcp::endpoint>> resolve(Address address) {
  std::vector<asio::ip::tcp::endpoint> endpoints;
  std::error_code is_a_name;
  if (const auto number = asio::ip::make_address(address.host, is_a_name); !is_a_name) {
    endpoints.emplace_back(number, address.port);
    co_return endpoints;
  }
  const auto executor = co_await asio::this_coro::executor;
  const std::shared_ptr<Lookup> lookup = lookup_of(address.host);
  const auto done =
      std::make_shared<asio::posix::stream_descriptor>(executor, lookup->new_descriptor());
  asio::steady_timer deadline(executor, to_ticks(lookup_timeout));
  deadline.async_wait([done](std::error_code /*cancelled*/) { done->cancel(); });
  std::error_code timed_out;
  co_await done->async_wait(asio::posix::stream_descriptor::wait_read,
                            asio::redirect_error(asio::use_awaitable, timed_out));
  endpoints = lookup->result();
  for (asio::ip::tcp::endpoint& endpoint : endpoints) {
    endpoint.port(address.port);
  }
  co_return endpoints;
}

}  // namespace hearsay::internal::net
