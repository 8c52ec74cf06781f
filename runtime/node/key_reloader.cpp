#include "runtime/node/key_reloader.h"

#include <atomic>

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "hearsay/job.h"
#include "runtime/node/key_file.h"

namespace hearsay::internal {
namespace {

// A counter that the nodes poll, because a signal handler may do little else.
std::atomic<std::uint32_t> reload_requests = 0;
constexpr std::chrono::milliseconds reload_poll_interval{100};

}  // namespace

KeyReloader::KeyReloader(std::filesystem::path file, net::Transport& transport, Log log)
    : file_(std::move(file)),
      transport_(transport),
      log_(std::move(log)),
      timer_(transport.executor()),
      requests_seen_(reload_requests) {
  watch();
}

void KeyReloader::watch() {
  timer_.expires_after(reload_poll_interval);
  timer_.async_wait([this](std::error_code cancelled) {
    if (cancelled) {
      return;
    }
    if (const std::uint32_t now = reload_requests; std::exchange(requests_seen_, now) != now) {
      reload();
    }
    watch();
  });
}

void KeyReloader::reload() {
  try {
    std::vector<net::ClusterKey> keys = read_keys(file_);
    const std::string count = counted(keys.size(), "key");
    transport_.replace_keys(std::move(keys));
    log_({Level::info, fmt::format("read {} from {}", count, file_.string())});
  } catch (const InputError& error) {
    log_.warn(fmt::format("{}; the keys stay as they were", error.what()));
  }
}

}  // namespace hearsay::internal

void hearsay::reload_keys() noexcept { ++internal::reload_requests; }
