#pragma once

#include <cstdint>
#include <filesystem>
#include <utility>

#include <asio/steady_timer.hpp>

#include "net/transport.h"
#include "runtime/system/log.h"

namespace hearsay::internal {

/// Gives a transport the keys in a file again after each call of hearsay::reload_keys(). A file
/// that cannot be read leaves the keys as they are. It runs on the transport's thread.
class KeyReloader {
 public:
  /// `transport` must outlive this object.
  KeyReloader(std::filesystem::path file, net::Transport& transport, Log log);

 private:
  void watch();
  void reload();

  std::filesystem::path file_;
  net::Transport& transport_;
  Log log_;
  asio::steady_timer timer_;
  std::uint32_t requests_seen_;
};

}  // namespace hearsay::internal
