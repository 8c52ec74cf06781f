#include "net/mesh.h"

#include <algorithm>

#include <asio/post.hpp>
#include <asio/redirect_error.hpp>
#include <asio/steady_timer.hpp>
#include <asio/use_awaitable.hpp>
#include <fmt/format.h>

#include "net/spawn.h"

namespace hearsay::net {
namespace {

using asio::ip::tcp;
using std::chrono::milliseconds;

constexpr milliseconds first_retry{10};
constexpr milliseconds slowest_retry{500};

std::shared_ptr<Connection> make_connection(tcp::socket socket) {
  std::error_code ignored;  // A socket that is already dead fails its first read.
  socket.set_option(tcp::no_delay(true), ignored);
  return std::make_shared<Connection>(std::move(socket));
}

}  // namespace

Mesh::Mesh(Identity own, tcp::acceptor listener, Peers peers, Events events)
    : own_(own),
      executor_(listener.get_executor()),
      listener_(std::move(listener)),
      peers_(std::move(peers)),
      events_(std::move(events)) {
  for (const PeerId peer : peers_.neighbours) {
    links_.try_emplace(peer);
    if (peer < own_.node) {
      spawn(executor_, dial(peer));
    }
  }
  spawn(executor_, listen());
}

void Mesh::send(PeerId to, std::uint64_t incarnation, Frame frame,
                std::chrono::duration<double> delay) {
  asio::post(executor_, [this, to, incarnation, frame = std::move(frame), delay]() mutable {
    if (delay.count() <= 0) {
      write(to, incarnation, std::move(frame));
    } else if (delayed_frames_ < most_delayed_frames) {
      ++delayed_frames_;
      const auto timer = std::make_shared<asio::steady_timer>(
          executor_, std::chrono::ceil<asio::steady_timer::duration>(delay));
      timer->async_wait([this, timer, to, incarnation, frame](std::error_code /*error*/) {
        --delayed_frames_;
        write(to, incarnation, frame);
      });
    }
  });
}

void Mesh::write(PeerId to, std::uint64_t incarnation, Frame frame) {
  if (const Link& link = links_.at(to); link.connection && link.incarnation == incarnation) {
    link.connection->send(std::move(frame));
  }
}

void Mesh::connect(PeerId peer) {
  asio::post(executor_, [this, peer] {
    if (links_.try_emplace(peer).second) {
      spawn(executor_, dial(peer));
    }
  });
}

void Mesh::limit_bodies(std::size_t bytes) {
  asio::post(executor_, [this, bytes] {
    largest_.body = static_cast<std::uint32_t>(std::min<std::size_t>(bytes, largest_frame.body));
  });
}

void Mesh::disconnect(PeerId peer) {
  asio::post(executor_, [this, peer] {
    if (const Link& link = links_.at(peer); link.connection) {
      link.connection->close();
    }
  });
}

asio::awaitable<void> Mesh::listen() {
  for (;;) {
    std::error_code error;
    tcp::socket socket =
        co_await listener_.async_accept(asio::redirect_error(asio::use_awaitable, error));
    if (error) {
      co_await pause(slowest_retry);  // Most likely out of descriptors: do not spin.
      continue;
    }
    // The oldest makes way, so that a crowd of silent connections cannot keep a peer out.
    if (strangers_.size() == most_strangers) {
      strangers_.front()->close();
      strangers_.pop_front();
    }
    spawn(executor_, answer(strangers_.emplace_back(make_connection(std::move(socket)))));
  }
}

asio::awaitable<void> Mesh::answer(std::shared_ptr<Connection> connection) {
  const auto peer = co_await greet(connection, std::nullopt);
  std::erase(strangers_, connection);
  if (peer) {
    co_await serve(*peer, connection);
  }
}

asio::awaitable<void> Mesh::dial(PeerId peer) {
  for (milliseconds retry = first_retry;; retry = std::min(2 * retry, slowest_retry)) {
    const auto connection = co_await reach(peer);
    if (connection) {
      const auto identity = co_await greet(connection, peer);
      if (identity) {
        co_await serve(*identity, connection);
        retry = first_retry;
      }
    }
    co_await pause(retry);
  }
}

// Where packets vanish, the kernel would try for minutes, ever less often.
asio::awaitable<std::shared_ptr<Connection>> Mesh::reach(PeerId peer) {
  const auto socket = std::make_shared<tcp::socket>(executor_);
  asio::steady_timer deadline(executor_, connect_time);
  deadline.async_wait([socket](std::error_code cancelled) {
    if (!cancelled) {
      socket->close(cancelled);
    }
  });
  std::error_code error;
  co_await socket->async_connect(peers_.addresses.at(peer),
                                 asio::redirect_error(asio::use_awaitable, error));
  co_return error ? nullptr : make_connection(std::move(*socket));
}

asio::awaitable<std::optional<Identity>> Mesh::greet(std::shared_ptr<Connection> connection,
                                                     std::optional<PeerId> dialled) {
  asio::steady_timer deadline(executor_, handshake_time);
  deadline.async_wait([connection](std::error_code cancelled) {
    if (!cancelled) {
      connection->close();
    }
  });
  connection->send(make_hello(own_));
  try {
    const Frame hello = co_await connection->receive(largest_hello);
    const Identity peer = parse_hello(hello, own_);
    admit(peer, dialled);
    co_return peer;
  } catch (const WireError& error) {
    events_.warning(fmt::format("refused a connection: {}", error.what()));
  } catch (const std::system_error&) {
    // It went away, or stayed silent; there is nothing to tell the user.
  }
  connection->close();
  co_return std::nullopt;
}

void Mesh::admit(const Identity& peer, std::optional<PeerId> dialled) const {
  if (dialled && peer.node != *dialled) {
    throw WireError(fmt::format("node {} answered at node {}'s address", peer.node, *dialled));
  }
  const auto link = links_.find(peer.node);
  if (link == links_.end() && (!peers_.admits_others || peer.node >= peers_.addresses.size())) {
    throw WireError(fmt::format("node {} is not a neighbour", peer.node));
  }
  if (link != links_.end() && peer.incarnation < link->second.incarnation) {
    throw WireError(fmt::format("it is an earlier incarnation of node {}", peer.node));
  }
}

asio::awaitable<void> Mesh::serve(Identity peer, std::shared_ptr<Connection> connection) {
  Link& link = links_[peer.node];
  if (link.connection) {
    link.connection->close();  // The peer would not have dialled again if that one still worked.
  }
  link.connection = connection;
  link.incarnation = peer.incarnation;
  events_.up(peer.node, peer.incarnation);
  std::optional<std::chrono::steady_clock::time_point> quiet_since;
  const std::function<void()> on_bytes = [&] {
    const auto now = std::chrono::steady_clock::now();
    if (!quiet_since) {
      quiet_since = now;
    } else if (now - *quiet_since > busy_interval) {
      quiet_since = now;
      events_.busy(peer.node);
    }
  };
  try {
    while (link.connection == connection) {
      if (link.tickets.use_count() > most_unhandled_frames) {
        co_await pause(milliseconds(1));
        continue;
      }
      Frame frame = co_await connection->receive(largest_, &on_bytes);
      if (link.connection == connection) {
        quiet_since.reset();
        events_.frame(peer.node, std::move(frame), link.tickets);
      }
    }
  } catch (const WireError& error) {
    events_.warning(fmt::format("dropped the connection to node {}: {}", peer.node, error.what()));
  } catch (const std::system_error&) {
    // An ordinary end, reported below.
  }
  connection->close();
  if (link.connection == connection) {
    link.connection.reset();
    events_.down(peer.node);
  }
}

asio::awaitable<void> Mesh::pause(milliseconds time) {
  asio::steady_timer timer(executor_, time);
  co_await timer.async_wait(asio::use_awaitable);
}

}  // namespace hearsay::net
