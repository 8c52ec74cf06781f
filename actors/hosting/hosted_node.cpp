#include "actors/hosting/hosted_node.h"

#include <chrono>

#include <asio/post.hpp>
#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/send.hpp>

#include "actors/cluster/open_node.h"
#include "actors/hosting/node_actor.h"
#include "actors/node/node_logic.h"

namespace hearsay::internal {
namespace {

/// The time in microseconds, so that it usually rises even if the node restarts on another host.
std::uint64_t new_incarnation() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return static_cast<std::uint64_t>(std::chrono::floor<std::chrono::microseconds>(now).count());
}

std::shared_ptr<NodeMachine> make_machine(HostedNode::Options& options, Schema own,
                                          std::uint64_t incarnation) {
  if (!options.gossip) {
    return std::make_shared<NodeLogic>(options.setup, options.policy, std::move(own),
                                       std::move(options.origin));
  }
  options.gossip->own.incarnation = incarnation;
  return make_open_node(options.setup, options.policy, std::move(own), std::move(options.origin),
                        *options.gossip);
}

}  // namespace

class HostedNode::Actors {
 public:
  Actors(Options options, net::Transport& transport, Schema own, std::unique_ptr<Learner> learner)
      : executor_(transport.executor()),
        listener_(std::make_shared<Listener>(Listener{std::move(options.on_report)})),
        mesh_(std::make_shared<net::Mesh>(transport, net::Identity{options.setup.id, incarnation_},
                                          options.policy.repairs_overlay, mesh_events())),
        may_poll_(options.owns_thread && !options.shares_core),
        config_(options.owns_thread, executor_),
        system_(config_),
        node_(system_.spawn<NodeActor>(NodeActor::Parts{
            make_machine(options, std::move(own), incarnation_), std::move(learner),
            options.shares_core, options.pauses_itself, mesh_, std::move(options.write_checkpoint),
            [this](NodeReport report) { post(std::move(report)); }, std::move(options.on_state)})) {
    mesh_->open(options.gossip ? std::vector<NodeId>() : options.setup.neighbours());
  }

  Actors(const Actors&) = delete;
  Actors& operator=(const Actors&) = delete;
  ~Actors() {
    listener_->is_closed = true;
    scheduler().release_io_thread();
    mesh_->close();
    caf::anon_send_exit(node_, caf::exit_reason::user_shutdown);
  }

  void tell(auto event) { caf::anon_send(node_, event); }

  /// Returns whether the thread should stay awake. An answer often comes sooner than a thread can
  /// be woken, so a node with a core to itself polls for a while, unless the pool needs that core.
  bool work(bool has_handled_io) {
    constexpr std::chrono::microseconds max_poll{200};
    const bool is_busy = scheduler().run_next() || has_handled_io;
    const auto now = std::chrono::steady_clock::now();
    last_busy_at_ = is_busy ? now : last_busy_at_;
    return is_busy || (may_poll_ && !scheduler().is_pool_busy() && now - last_busy_at_ < max_poll);
  }

 private:
  struct Config : caf::actor_system_config {
    Config(bool owns_thread, const asio::any_io_executor& executor) {
      const std::function<void()> wake = [executor] { asio::post(executor, [] {}); };
      module_factories.emplace_back([owns_thread, wake](caf::actor_system& system) {
        return new Scheduler(system, owns_thread ? wake : nullptr);
      });
    }
  };

  Scheduler& scheduler() { return static_cast<Scheduler&>(system_.scheduler()); }

  /// Shared with the reports that are queued, which may outlive this node.
  struct Listener {
    std::function<void(NodeReport)> on_report;
    bool is_closed = false;
  };

  net::Mesh::Events mesh_events() {
    return {
        .up =
            [this](NodeId peer, std::uint64_t incarnation) {
              tell(LinkUp{peer, incarnation});
            },
        .down = [this](NodeId peer) { tell(LinkDown{peer}); },
        .busy = [this](NodeId peer) { tell(LinkBusy{peer}); },
        .frame =
            [this](NodeId peer, net::Frame frame, net::Mesh::Credit credit) {
              caf::anon_send(node_, FrameArrived{peer, std::move(frame)}, std::move(credit));
            },
        .log =
            [this](Level level, std::string text) {
              post(NodeLog{std::move(text), level});
            },
        .duplicate =
            [this](std::string cause) {
              post(NodeOutcome{StopReason::failed, std::move(cause)});
            },
        .resolved = [this](std::vector<net::Address> found) { tell(Resolved{std::move(found)}); },
        .contacted =
            [this](net::Address at, NodeId peer) {
              tell(Contacted{std::move(at), peer});
            },
        .located = [this](std::string host) { tell(Located{std::move(host)}); },
    };
  }

  void post(NodeReport report) {
    asio::post(executor_, [listener = listener_, report = std::move(report)]() mutable {
      if (!listener->is_closed) {
        listener->is_closed = std::holds_alternative<NodeOutcome>(report);
        listener->on_report(std::move(report));
      }
    });
  }

  // The actor system waits for its actors when it is destroyed, so it comes after what they use.
  asio::any_io_executor executor_;
  std::shared_ptr<Listener> listener_;
  std::uint64_t incarnation_ = new_incarnation();
  std::shared_ptr<net::Mesh> mesh_;
  bool may_poll_;
  std::chrono::steady_clock::time_point last_busy_at_;
  Config config_;
  caf::actor_system system_;
  NodeHandle node_;
};

HostedNode::HostedNode(Options options, net::Transport& transport, Schema own,
                       std::unique_ptr<Learner> learner)
    : actors_(std::make_unique<Actors>(std::move(options), transport, std::move(own),
                                       std::move(learner))) {}

HostedNode::~HostedNode() = default;

// The sockets come first, so that a message waits behind as few turns as possible.
void HostedNode::serve(asio::io_context& io, const std::unique_ptr<HostedNode>& node) {
  constexpr int most_handlers_at_once = 64;
  int handlers = 0;
  while (handlers < most_handlers_at_once && io.poll_one() > 0) {
    ++handlers;
  }
  if (node ? !node->actors_->work(handlers > 0) : handlers == 0) {
    io.run_one();
  }
}

void HostedNode::interrupt() { actors_->tell(Interrupt{}); }

void HostedNode::leave() { actors_->tell(Leave{}); }

void HostedNode::resume() { actors_->tell(Resume::value); }

void HostedNode::notify_rows() { actors_->tell(RowsAvailable{}); }

}  // namespace hearsay::internal
