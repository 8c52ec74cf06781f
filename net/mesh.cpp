#include "net/mesh.h"

#include <algorithm>

#include <asio/post.hpp>
#include <fmt/format.h>

#include "net/resolver.h"
#include "net/spawn.h"

namespace hearsay::internal::net {
namespace {

constexpr Seconds first_retry{0.01};
constexpr Seconds max_retry{0.5};
// The node with the higher id dials first, so that both ends seldom connect at the same time.
constexpr Seconds head_start{0.03};
// If both do connect within this time, both keep the connection that the higher node dialled.
constexpr std::chrono::seconds crossing_window{2};
constexpr int ping_timeout_ms = 1000;

}  // namespace

Mesh::Mesh(Transport& transport, Identity own, bool admits_others, Events events)
    : transport_(transport),
      executor_(transport.executor()),
      own_(own),
      admits_others_(admits_others),
      events_(std::move(events)) {}

void Mesh::start(asio::awaitable<void> task) {
  spawn(executor_, std::move(task), shared_from_this());
}

void Mesh::post(auto task) {
  asio::post(executor_, [self = shared_from_this(), task = std::move(task)]() mutable {
    if (self->is_open_) {
      task();
    }
  });
}

void Mesh::open(const std::vector<PeerId>& neighbours) {
  transport_.register_node(own_.node,
                           [this](std::shared_ptr<PendingConnection> pending, Hello hello) {
                             start(accept(std::move(pending), std::move(hello)));
                           });
  for (const PeerId peer : neighbours) {
    link_to(peer);
    if (peer < own_.node || !transport_.options().reaches_all) {
      dial_from_now_on(peer, transport_.options().addresses.at(peer));
    }
  }
}

void Mesh::close() {
  is_open_ = false;
  transport_.unregister_node(own_.node);
  for (auto& [peer, link] : links_) {
    close(*link);
  }
}

void Mesh::close(Link& link) {
  if (const auto connection = std::exchange(link.connection, nullptr)) {
    connection->close();
  }
  link.address.reset();
  link.went_down.notify();
}

void Mesh::send(PeerId to, std::uint64_t incarnation, Frame frame, Seconds delay) {
  post([this, to, incarnation, frame = std::move(frame), delay]() mutable {
    if (delay.count() <= 0) {
      write(to, incarnation, std::move(frame));
    } else if (delayed_frames_ < max_delayed_frames) {
      ++delayed_frames_;
      const auto timer = std::make_shared<asio::steady_timer>(executor_, to_ticks(delay));
      timer->async_wait(
          [self = shared_from_this(), timer, to, incarnation, frame](std::error_code) {
            --self->delayed_frames_;
            self->write(to, incarnation, frame);
          });
    }
  });
}

void Mesh::write(PeerId to, std::uint64_t incarnation, Frame frame) {
  if (Connection* connection = connection_to(to, incarnation)) {
    connection->send(std::move(frame));
  }
}

void Mesh::connect(PeerId peer, std::optional<Address> address) {
  post([this, peer, address = std::move(address)] {
    dial_from_now_on(peer, address ? *address : transport_.options().addresses.at(peer));
  });
}

void Mesh::release(PeerId peer) {
  post([this, peer] {
    if (connection_to(peer) != nullptr) {
      events_.down(peer);
    }
    if (const auto released = links_.extract(peer)) {
      close(*released.mapped());
    }
  });
}

void Mesh::resolve(Address name, Level level) {
  post([this, name = std::move(name), level] {
    if (resolving_.insert(name).second) {
      start(try_to_resolve(name, level));
    }
  });
}

void Mesh::contact(Address address, Level level) {
  post([this, address = std::move(address), level] {
    if (contacting_.insert(address).second) {
      start(try_to_contact(address, level));
    }
  });
}

void Mesh::limit_bodies(std::size_t bytes) {
  post([this, bytes] {
    size_limit_.body = static_cast<std::uint32_t>(std::min<std::size_t>(bytes, largest_frame.body));
  });
}

void Mesh::disconnect(PeerId peer) {
  post([this, peer] {
    if (Connection* connection = connection_to(peer)) {
      connection->close();
    }
  });
}

std::shared_ptr<Mesh::Link> Mesh::link_to(PeerId peer) {
  std::shared_ptr<Link>& link = links_[peer];
  return link ? link : link = std::make_shared<Link>(executor_);
}

Connection* Mesh::connection_to(PeerId peer, std::optional<std::uint64_t> incarnation) const {
  const auto found = links_.find(peer);
  return found != links_.end() && (!incarnation || found->second->incarnation == incarnation)
             ? found->second->connection.get()
             : nullptr;
}

// Making connections.

void Mesh::dial_from_now_on(PeerId peer, Address address) {
  const std::shared_ptr<Link> link = link_to(peer);
  if (!std::exchange(link->address, std::move(address))) {
    start(keep_dialing(peer, link));
  }
}

asio::awaitable<void> Mesh::keep_dialing(PeerId peer, std::shared_ptr<Link> link) {
  for (Seconds retry = first_retry; link->address; retry = std::min(2 * retry, max_retry)) {
    const Address address = *link->address;
    const auto described = [&] { return fmt::format("node {} at {}", peer, to_string(address)); };
    if (peer > own_.node) {
      co_await pause(head_start);
    }
    try {
      if (link->address && !link->connection) {
        co_await dial_once(peer, address);
      }
    } catch (const WireError& error) {
      log_once(Level::warning, fmt::format("cannot link to {}: {}", described(), error.what()));
    } catch (const std::system_error& error) {
      if (retry == max_retry && !link->connection) {
        log_once(link->incarnation ? Level::debug : Level::info,
                 fmt::format("cannot reach {}: {}", described(), error.code().message()));
      }
    }
    while (link->connection) {
      retry = first_retry;
      co_await link->went_down.wait();
    }
    co_await pause(retry);
  }
}

asio::awaitable<void> Mesh::dial_once(PeerId peer, Address address) {
  const auto pending = co_await transport_.dial(peer, address);
  send_hello(*pending, peer);
  HandshakeMessage message = co_await receive_handshake(pending->connection());
  auto hello = expect<Hello>(std::move(message));
  const Identity found = hello.from;
  if (transport_.options().is_open && is_open_) {
    const bool is_self = found.node == own_.node && found.incarnation == own_.incarnation;
    if (is_self || connection_to(found.node, found.incarnation) != nullptr) {
      events_.contacted(std::move(address), found.node);
      co_return;
    }
  } else if (found.node != peer) {
    throw WireError(fmt::format("that address belongs to node {}", found.node));
  }
  co_await establish(pending, std::move(hello), true);
}

asio::awaitable<void> Mesh::try_to_resolve(Address name, Level level) {
  try {
    std::vector<Address> addresses;
    const auto endpoints = co_await net::resolve(name);
    addresses.reserve(endpoints.size());
    for (const asio::ip::tcp::endpoint& endpoint : endpoints) {
      addresses.push_back({endpoint.address().to_string(), endpoint.port()});
    }
    if (is_open_) {
      events_.resolved(std::move(addresses));
    }
  } catch (const std::system_error& error) {
    log_once(level, fmt::format("cannot look up {}: {}", name.host, error.code().message()));
  }
  resolving_.erase(name);
}

asio::awaitable<void> Mesh::try_to_contact(Address address, Level level) {
  try {
    co_await dial_once(any_peer, address);
  } catch (const WireError& error) {
    log_once(level, fmt::format("cannot join through {}: {}", to_string(address), error.what()));
  } catch (const std::system_error& error) {
    log_once(std::min(level, Level::info),
             fmt::format("cannot reach {}: {}", to_string(address), error.code().message()));
  }
  contacting_.erase(address);
}

asio::awaitable<void> Mesh::accept(std::shared_ptr<PendingConnection> pending, Hello hello) {
  const PeerId peer = hello.from.node;
  send_hello(*pending, peer);
  try {
    co_await establish(pending, std::move(hello), false);
  } catch (const WireError& error) {
    log_once(Level::warning, fmt::format("cannot link to node {} at {}: {}", peer,
                                         pending->remote_name(), error.what()));
  } catch (const std::system_error&) {
    // The peer disconnected.
  }
}

void Mesh::send_hello(PendingConnection& pending, PeerId to) const {
  pending.connection().send(to_frame(Hello{own_, to, transport_.options().fingerprint}));
}

asio::awaitable<void> Mesh::establish(std::shared_ptr<PendingConnection> pending, Hello hello,
                                      bool has_dialled) {
  const Identity peer = hello.from;
  Admission ours = co_await decide_admission(std::move(hello));
  if (peer.node == own_.node) {
    // A node that has dialled itself hangs up now. Of two with one id, the one that dialled fails.
    ours = {fmt::format("another process is already running as node {}", peer.node), !has_dialled};
  }
  pending->connection().send(to_frame(ours));
  HandshakeMessage message = co_await receive_handshake(pending->connection());
  const auto theirs = expect<Admission>(std::move(message));
  const auto is_up = [](const auto& entry) { return entry.second->connection != nullptr; };
  if (is_open_ && theirs.refusal && theirs.is_duplicate && std::ranges::none_of(links_, is_up)) {
    events_.duplicate(fmt::format("{}, according to node {}", *theirs.refusal, peer.node));
    co_return;
  }
  if (ours.refusal || theirs.refusal) {
    throw WireError(ours.refusal ? *ours.refusal : *theirs.refusal);
  }

  const std::shared_ptr<Link> shared_link = link_to(peer.node);
  Link& link = *shared_link;
  const bool is_preferred = has_dialled == (own_.node > peer.node);
  if (!is_open_ || (link.connection && link.incarnation == peer.incarnation && !is_preferred &&
                    Clock::now() < link.preferred_until)) {
    co_return;
  }
  if (link.connection) {
    link.connection->close();  // The peer would not have reconnected if it still worked.
  }
  if (link.incarnation != peer.incarnation) {
    link.replaced_incarnation = std::exchange(link.incarnation, peer.incarnation);
  }
  link.connection = pending->complete();
  link.preferred_until = is_preferred ? Clock::now() + crossing_window : Clock::time_point();
  events_.log(Level::debug,
              fmt::format("linked to node {} at {}", peer.node, pending->remote_name()));
  if (transport_.options().is_open) {
    events_.located(pending->local_host());
  }
  events_.up(peer.node, peer.incarnation);
  start(serve(peer.node, shared_link, link.connection));
}

asio::awaitable<Admission> Mesh::decide_admission(Hello hello) {
  const Identity peer = hello.from;
  const auto found = links_.find(peer.node);
  Admission admission;
  if (const auto difference = first_difference(hello.fingerprint, transport_.options().fingerprint,
                                               transport_.options().fingerprint_keys)) {
    admission.refusal = "it runs a different job: " + *difference;
  } else if (found == links_.end()) {
    if (!transport_.options().is_open &&
        (!admits_others_ || peer.node >= transport_.options().addresses.size())) {
      admission.refusal = fmt::format("nodes {} and {} are not neighbours", peer.node, own_.node);
    }
  } else if (const auto link = found->second; link->incarnation != peer.incarnation) {
    // Has the node restarted, or is this a second copy of it?
    admission.is_duplicate = link->replaced_incarnation == peer.incarnation;
    if (!admission.is_duplicate) {
      admission.is_duplicate = co_await is_alive(link);
    }
    if (admission.is_duplicate) {
      admission.refusal = fmt::format("another process is already running as node {}", peer.node);
    }
  }
  co_return admission;
}

asio::awaitable<bool> Mesh::is_alive(std::shared_ptr<Link> shared_link) {
  const Link& link = *shared_link;
  const auto connection = link.connection;
  const std::uint64_t pongs = link.pongs;
  if (!connection) {
    co_return false;
  }
  connection->send({});
  for (int ms = 0; ms < ping_timeout_ms && link.connection == connection && link.pongs == pongs;
       ++ms) {
    co_await pause(Seconds(0.001));
  }
  co_return link.connection == connection&& link.pongs != pongs;
}

void Mesh::log_once(Level level, std::string text) {
  if (is_open_ && transport_.should_log(text)) {
    events_.log(level, std::move(text));
  }
}

// Reading frames.

asio::awaitable<void> Mesh::serve(PeerId peer, std::shared_ptr<Link> shared_link,
                                  std::shared_ptr<Connection> connection) {
  Link& link = *shared_link;
  std::optional<Clock::time_point> quiet_since;
  const std::function<void()> on_bytes = [&] {
    const auto now = Clock::now();
    if (!quiet_since) {
      quiet_since = now;
    } else if (now - *quiet_since > busy_interval && is_open_) {
      quiet_since = now;
      events_.busy(peer);
    }
  };
  try {
    while (link.connection == connection) {
      if (link.credits.use_count() > max_unhandled_frames) {
        co_await pause(Seconds(0.001));
        continue;
      }
      Frame frame = co_await connection->receive(size_limit_, &on_bytes);
      if (link.connection == connection) {
        quiet_since.reset();
        handle_frame(peer, link, std::move(frame));
      }
    }
  } catch (const WireError& error) {
    log_once(Level::warning,
             fmt::format("dropped the connection to node {}: {}", peer, error.what()));
  } catch (const std::system_error&) {
    // The connection ended, which is reported below.
  }
  connection->close();
  if (link.connection == connection) {
    link.connection.reset();
    link.went_down.notify();
    events_.down(peer);
  }
}

// An empty frame is a ping, and a frame with only a body is a pong.
void Mesh::handle_frame(PeerId peer, Link& link, Frame frame) const {
  if (!frame.head.empty()) {
    events_.frame(peer, std::move(frame), link.credits);
  } else if (frame.body->empty()) {
    link.connection->send({{}, std::make_shared<Bytes>(1)});
  } else {
    ++link.pongs;
  }
}

}  // namespace hearsay::internal::net
