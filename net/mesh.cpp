#include "net/mesh.h"

#include <algorithm>

#include <asio/post.hpp>
#include <fmt/format.h>

#include "net/spawn.h"

// How a mesh carries frames. mesh_calls.cpp has how it gets its connections.
namespace hearsay::internal::net {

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
      start(keep_dialing(peer));
    }
  }
}

void Mesh::close() {
  is_open_ = false;
  transport_.unregister_node(own_.node);
  for (auto& [peer, link] : links_) {
    if (const auto connection = std::exchange(link.connection, nullptr)) {
      connection->close();
    }
    link.went_down.notify();
  }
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
  if (const Link& link = links_.at(to); link.connection && link.incarnation == incarnation) {
    link.connection->send(std::move(frame));
  }
}

void Mesh::connect(PeerId peer) {
  post([this, peer] {
    if (links_.try_emplace(peer, executor_).second) {
      start(keep_dialing(peer));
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
    if (const Link& link = links_.at(peer); link.connection) {
      link.connection->close();
    }
  });
}

Mesh::Link& Mesh::link_to(PeerId peer) { return links_.try_emplace(peer, executor_).first->second; }

asio::awaitable<void> Mesh::serve(PeerId peer, std::shared_ptr<Connection> connection) {
  Link& link = links_.at(peer);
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
    // An ordinary end, reported below.
  }
  connection->close();
  if (link.connection == connection) {
    link.connection.reset();
    link.went_down.notify();
    events_.down(peer);
  }
}

// An empty frame is a ping, and one with only a body is the answer.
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
