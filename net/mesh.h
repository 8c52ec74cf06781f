#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "net/transport.h"

namespace hearsay::internal::net {

/// Keeps one node's connection to each neighbour. While there is none both ends dial, so it is
/// enough that one can. A new connection replaces the old, which may have been half open. Frames
/// sent while a link is down are dropped; delivery is the caller's job.
///
/// It runs on its switchboard's thread. Frames with no head are its own.
class Mesh : public std::enable_shared_from_this<Mesh> {
 public:
  /// Marks a frame as not yet handled. A link stops reading while too many of these are alive.
  using Credit = std::shared_ptr<const void>;

  struct Events {
    std::function<void(PeerId, std::uint64_t incarnation)> up;
    std::function<void(PeerId)> down;
    std::function<void(PeerId)> busy;  ///< Now and then, while a long frame arrives.
    std::function<void(PeerId, Frame, Credit)> frame;
    std::function<void(Level, std::string)> log;
    std::function<void(std::string)> duplicate;  ///< Another process is this node already.
  };

  static constexpr long max_unhandled_frames = 32;
  static constexpr std::size_t max_delayed_frames = 65536;
  static constexpr std::chrono::milliseconds busy_interval{100};

  /// If it `admits_others`, any node of the job may call it.
  Mesh(Transport& transport, Identity own, bool admits_others, Events events);

  void open(const std::vector<PeerId>& neighbours);

  /// Ends every connection, for good. No event follows.
  void close();

  /// From any thread. A frame meant for an earlier incarnation of the peer is dropped.
  void send(PeerId to, std::uint64_t incarnation, Frame frame, Seconds delay = {});

  /// From any thread. Dials a node that is no neighbour, from now on.
  void connect(PeerId peer);

  /// From any thread. A larger body ends its connection before any of it is read.
  void limit_bodies(std::size_t bytes);

  /// From any thread. Ends the current connection; another will be made.
  void disconnect(PeerId peer);

 private:
  using Clock = std::chrono::steady_clock;

  struct Link {
    explicit Link(const asio::any_io_executor& executor) : went_down(executor) {}

    std::shared_ptr<Connection> connection;
    std::optional<std::uint64_t> incarnation;
    std::optional<std::uint64_t> replaced_incarnation;
    Clock::time_point preferred_until;  ///< To a connection that the lower node dialled.
    std::uint64_t pongs = 0;
    Credit credits = std::make_shared<char>();
    AsyncEvent went_down;
  };

  // Making connections.
  asio::awaitable<void> keep_dialing(PeerId peer);
  asio::awaitable<void> dial_once(PeerId peer);
  asio::awaitable<void> accept(std::shared_ptr<PendingConnection> pending, Hello hello);
  asio::awaitable<void> establish(std::shared_ptr<PendingConnection> pending, Hello hello,
                                  PeerId dialer);
  asio::awaitable<Admission> decide_admission(Hello hello);
  static asio::awaitable<bool> is_alive(Link& link);
  void send_hello(PendingConnection& pending, PeerId to) const;
  void log_once(Level level, std::string text);

  // Reading and writing frames.
  asio::awaitable<void> serve(PeerId peer, std::shared_ptr<Connection> connection);
  void handle_frame(PeerId peer, Link& link, Frame frame) const;
  void write(PeerId to, std::uint64_t incarnation, Frame frame);
  Link& link_to(PeerId peer);

  /// These keep this object alive for as long as they need it.
  void start(asio::awaitable<void> task);
  void post(auto task);

  Transport& transport_;
  asio::any_io_executor executor_;
  Identity own_;
  bool admits_others_;
  Events events_;
  bool is_open_ = true;
  FrameSizes size_limit_ = largest_frame;
  std::map<PeerId, Link> links_;
  std::size_t delayed_frames_ = 0;
};

}  // namespace hearsay::internal::net
