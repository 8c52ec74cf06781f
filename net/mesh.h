#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>

#include "net/connection.h"
#include "net/handshake.h"

namespace hearsay::net {

/// Keeps one connection to each neighbour: the higher-numbered node dials, and dials again when the
/// connection ends. Frames sent while a link is down are dropped; delivery is the caller's job.
///
/// It runs on its io_context's thread, and that context must not run again once the mesh is gone.
class Mesh {
 public:
  /// Marks a frame as not yet handled. A link stops reading while too many of these are alive.
  using Ticket = std::shared_ptr<const void>;

  struct Events {
    std::function<void(PeerId, std::uint64_t incarnation)> up;
    std::function<void(PeerId)> down;
    std::function<void(PeerId, Frame, Ticket)> frame;
    std::function<void(std::string)> warning;
  };

  static constexpr long most_unhandled_frames = 32;
  static constexpr std::size_t most_strangers = 512;
  static constexpr std::chrono::seconds handshake_time{10};

  Mesh(Identity own, asio::ip::tcp::acceptor listener,
       const std::map<PeerId, asio::ip::tcp::endpoint>& neighbours, Events events);

  /// From any thread. A frame meant for an earlier incarnation of the peer is dropped.
  void send(PeerId to, std::uint64_t incarnation, Frame frame);

  /// From any thread. Ends the current connection; another will be made.
  void disconnect(PeerId peer);

 private:
  struct Link {
    std::shared_ptr<Connection> connection;
    std::uint64_t incarnation = 0;
    Ticket tickets = std::make_shared<char>();
  };

  asio::awaitable<void> listen();
  asio::awaitable<void> answer(asio::ip::tcp::socket socket);
  asio::awaitable<void> dial(PeerId peer, asio::ip::tcp::endpoint address);
  asio::awaitable<std::optional<Identity>> greet(std::shared_ptr<Connection> connection,
                                                 std::optional<PeerId> dialled);
  void admit(const Identity& peer, std::optional<PeerId> dialled) const;
  asio::awaitable<void> serve(Identity peer, std::shared_ptr<Connection> connection);
  asio::awaitable<void> pause(std::chrono::milliseconds time);

  Identity own_;
  asio::any_io_executor executor_;
  asio::ip::tcp::acceptor listener_;
  Events events_;
  std::map<PeerId, Link> links_;
  std::size_t strangers_ = 0;  ///< Accepted connections that have not yet said who they are.
};

}  // namespace hearsay::net
