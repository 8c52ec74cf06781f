#include "runtime/cluster/control_channel.h"

#include <cstdlib>

#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>
#include <fmt/format.h>

#include "actors/node/node_logic.h"
#include "net/codec_eigen.h"
#include "net/pause.h"
#include "net/spawn.h"
#include "net/stream_connection.h"
#include "runtime/system/replace_file.h"

namespace hearsay::internal::remote {

Tether::Tether() {
  const std::string action = "cannot talk to the launcher";
  Descriptor output(checked(dup(STDOUT_FILENO), action));
  checked(dup2(STDERR_FILENO, STDOUT_FILENO), action);
  write_all(output, fmt::format("\n{}\n", first_line), "standard output");
  input_ =
      net::connection_over(asio::posix::stream_descriptor(io_, checked(dup(STDIN_FILENO), action)));
  output_ = net::connection_over(asio::posix::stream_descriptor(io_, output.release()));
  net::spawn(io_.get_executor(), listen());
  net::spawn(io_.get_executor(), pulse());
  thread_ = std::thread([this] { io_.run(); });
}

Tether::~Tether() {
  io_.stop();
  if (thread_.joinable()) {
    thread_.join();
  }
}

void Tether::send(const Dispatch& dispatch, std::size_t longest_queue) {
  asio::post(io_, [this, longest_queue, body = net::encode_shared(dispatch)] {
    // There is always room for the outcomes of all the nodes that a process may have.
    if (output_->queued_frames() < longest_queue) {
      output_->send({{}, body});
    }
  });
}

void Tether::set_has_nodes(bool has_nodes) {
  has_nodes_ = has_nodes;
  if (!has_nodes && cut_.stop_requested()) {
    std::_Exit(EXIT_SUCCESS);
  }
}

asio::awaitable<void> Tether::listen() {
  const std::function<void()> on_bytes = [this] { silence_ = {}; };
  try {
    for (;;) {
      const net::Frame frame = co_await input_->receive(net::largest_frame, &on_bytes);
      on_bytes();
      auto order = net::decode<Order>(*frame.body);
      if (auto* briefing = std::get_if<Briefing>(&order)) {
        briefing_.set_value(std::move(*briefing));
      } else if (std::holds_alternative<Go>(order)) {
        go_.set_value();
      } else if (std::holds_alternative<StopJob>(order)) {
        stop_job_.request_stop();
      } else if (auto* examine = std::get_if<Examine>(&order)) {
        examine_.set_value(std::move(*examine));
      }
    }
  } catch (const std::exception&) {
    cut();
  }
}

asio::awaitable<void> Tether::pulse() {
  for (; silence_.count() < longest_silence_; silence_ += pulse_interval) {
    send_if_room(Pulse{});
    co_await net::pause(pulse_interval);
  }
  cut();
  co_await net::pause(NodeLogic::max_disk_wait + NodeLogic::max_linger);
  std::_Exit(EXIT_FAILURE);
}

void Tether::cut() {
  silence_ = Time(longest_silence_.load());
  cut_.request_stop();
  if (!has_nodes_) {
    std::_Exit(EXIT_SUCCESS);
  }
}

}  // namespace hearsay::internal::remote
