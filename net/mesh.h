#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "net/transport.h"

namespace hearsay::internal::net {

/// Maintains one node's connection to each neighbour. While a link is down both ends dial, so only
/// one of them needs to be reachable. A new connection replaces the old one, which may be half
/// open. Frames sent while a link is down are dropped; reliable delivery is the caller's job.
///
/// It runs on its Transport's thread. Frames with an empty head are reserved for its own pings.
class Mesh : public std::enable_shared_from_this<Mesh> {
 public:
  /// Flow control: the receiver holds a frame's credit until it has handled the frame. A link stops
  /// reading while too many credits are held.
  using Credit = std::shared_ptr<const void>;

  struct Events {
    std::function<void(PeerId, std::uint64_t incarnation)> up;
    std::function<void(PeerId)> down;
    std::function<void(PeerId)> busy;  ///< Called periodically while a long frame arrives.
    std::function<void(PeerId, Frame, Credit)> frame;
    std::function<void(Level, std::string)> log;
    std::function<void(std::string)> duplicate;  ///< Another process runs as this node.

    // Only for an open cluster.
    std::function<void(std::vector<Address>)> resolved{};
    std::function<void(Address, PeerId)> contacted{};  ///< The node may be this one.
    std::function<void(std::string)> located{};  ///< This end's host, before each call of `up`.
  };

  static constexpr long max_unhandled_frames = 32;
  static constexpr std::size_t max_delayed_frames = 65536;
  static constexpr std::chrono::milliseconds busy_interval{100};

  /// With `admits_others`, any node of the job may connect, and not only the neighbours.
  Mesh(Transport& transport, Identity own, bool admits_others, Events events);

  void open(const std::vector<PeerId>& neighbours);

  /// Closes every connection permanently. No event follows.
  void close();

  /// Thread-safe. A frame meant for an earlier incarnation of the peer is dropped.
  void send(PeerId to, std::uint64_t incarnation, Frame frame, Seconds delay = {});

  /// Thread-safe. Opens and maintains a connection to a node that is not a neighbour. Without an
  /// address, it takes the transport's.
  void connect(PeerId peer, std::optional<Address> address = std::nullopt);

  /// Thread-safe. Closes the connection to a peer, and stops dialling it.
  void release(PeerId peer);

  /// Both are thread-safe, and make one attempt. They log a failure at `level`.
  void resolve(Address name, Level level);
  void contact(Address address, Level level);

  /// Thread-safe. A frame with a larger body closes its connection before the body is read.
  void limit_bodies(std::size_t bytes);

  /// Thread-safe. Ends the current connection; another will be made.
  void disconnect(PeerId peer);

 private:
  using Clock = std::chrono::steady_clock;

  struct Link {
    explicit Link(const asio::any_io_executor& executor) : went_down(executor) {}

    std::shared_ptr<Connection> connection;
    std::optional<Address> address;  ///< Set while this end dials.
    std::optional<std::uint64_t> incarnation;
    std::optional<std::uint64_t> replaced_incarnation;
    Clock::time_point preferred_until;  ///< Until then, the lower node's dial cannot replace it.
    std::uint64_t pongs = 0;
    Credit credits = std::make_shared<char>();
    AsyncEvent went_down;
  };

  // Making connections.
  void dial_from_now_on(PeerId peer, Address address);
  asio::awaitable<void> keep_dialing(PeerId peer, std::shared_ptr<Link> link);
  asio::awaitable<void> dial_once(PeerId peer, Address address);
  asio::awaitable<void> try_to_resolve(Address name, Level level);
  asio::awaitable<void> try_to_contact(Address address, Level level);
  asio::awaitable<void> accept(std::shared_ptr<PendingConnection> pending, Hello hello);
  asio::awaitable<void> establish(std::shared_ptr<PendingConnection> pending, Hello hello,
                                  bool has_dialled);
  asio::awaitable<Admission> decide_admission(Hello hello);
  static asio::awaitable<bool> is_alive(std::shared_ptr<Link> shared_link);
  void send_hello(PendingConnection& pending, PeerId to) const;
  void log_once(Level level, std::string text);

  // Reading and writing frames.
  asio::awaitable<void> serve(PeerId peer, std::shared_ptr<Link> shared_link,
                              std::shared_ptr<Connection> connection);
  void handle_frame(PeerId peer, Link& link, Frame frame) const;
  void write(PeerId to, std::uint64_t incarnation, Frame frame);
  std::shared_ptr<Link> link_to(PeerId peer);
  /// Null unless the peer is connected, as this incarnation if one is given.
  [[nodiscard]] Connection* connection_to(
      PeerId peer, std::optional<std::uint64_t> incarnation = std::nullopt) const;
  static void close(Link& link);

  /// Both keep this object alive until the task ends.
  void start(asio::awaitable<void> task);
  void post(auto task);

  Transport& transport_;
  asio::any_io_executor executor_;
  Identity own_;
  bool admits_others_;
  Events events_;
  bool is_open_ = true;
  FrameSizes size_limit_ = largest_frame;
  std::map<PeerId, std::shared_ptr<Link>> links_;  ///< The coroutines share them.
  std::set<Address> resolving_;
  std::set<Address> contacting_;
  std::size_t delayed_frames_ = 0;
};

}  // namespace hearsay::internal::net
