#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>

#include "net/connection.h"
#include "net/handshake.h"

namespace hearsay::net {

/// Keeps one connection to each neighbour: the higher-numbered node dials, and dials again when the
/// connection ends. A new connection replaces the old, which may have been half open. Frames sent
/// while a link is down are dropped; delivery is the caller's job.
///
/// It runs on its io_context's thread, and that context must not run again once the mesh is gone.
class Mesh {
 public:
  /// Marks a frame as not yet handled. A link stops reading while too many of these are alive.
  using Ticket = std::shared_ptr<const void>;

  struct Peers {
    std::vector<asio::ip::tcp::endpoint> addresses;  ///< Of every node of the job.
    std::vector<PeerId> neighbours;
    bool admits_others = false;  ///< Any node of the job may dial this one.
  };

  struct Events {
    std::function<void(PeerId, std::uint64_t incarnation)> up;
    std::function<void(PeerId)> down;
    std::function<void(PeerId)> busy;  ///< Now and then, while a long frame arrives.
    std::function<void(PeerId, Frame, Ticket)> frame;
    std::function<void(std::string)> warning;
  };

  static constexpr long most_unhandled_frames = 32;
  static constexpr std::size_t most_strangers = 512;
  static constexpr std::size_t most_delayed_frames = 65536;
  static constexpr std::chrono::seconds connect_time{3};
  static constexpr std::chrono::seconds handshake_time{10};
  static constexpr std::chrono::milliseconds busy_interval{100};

  Mesh(Identity own, asio::ip::tcp::acceptor listener, Peers peers, Events events);

  /// From any thread. A frame meant for an earlier incarnation of the peer is dropped.
  void send(PeerId to, std::uint64_t incarnation, Frame frame,
            std::chrono::duration<double> delay = {});

  /// From any thread. Dials a node that is no neighbour, from now on.
  void connect(PeerId peer);

  /// From any thread. A larger body ends its connection before any of it is read.
  void limit_bodies(std::size_t bytes);

  /// From any thread. Ends the current connection; another will be made.
  void disconnect(PeerId peer);

 private:
  struct Link {
    std::shared_ptr<Connection> connection;
    std::uint64_t incarnation = 0;
    Ticket tickets = std::make_shared<char>();
  };

  void write(PeerId to, std::uint64_t incarnation, Frame frame);
  asio::awaitable<void> listen();
  asio::awaitable<void> answer(std::shared_ptr<Connection> connection);
  asio::awaitable<void> dial(PeerId peer);
  asio::awaitable<std::shared_ptr<Connection>> reach(PeerId peer);
  asio::awaitable<std::optional<Identity>> greet(std::shared_ptr<Connection> connection,
                                                 std::optional<PeerId> dialled);
  void admit(const Identity& peer, std::optional<PeerId> dialled) const;
  asio::awaitable<void> serve(Identity peer, std::shared_ptr<Connection> connection);
  asio::awaitable<void> pause(std::chrono::milliseconds time);

  Identity own_;
  asio::any_io_executor executor_;
  asio::ip::tcp::acceptor listener_;
  Peers peers_;
  Events events_;
  FrameSizes largest_ = largest_frame;
  std::map<PeerId, Link> links_;
  std::size_t delayed_frames_ = 0;
  /// Accepted connections that have not yet said who they are, oldest first.
  std::deque<std::shared_ptr<Connection>> strangers_;
};

}  // namespace hearsay::net
