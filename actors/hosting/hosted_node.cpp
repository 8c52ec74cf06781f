#include "actors/hosting/hosted_node.h"

#include <random>

#include <asio/post.hpp>
#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/send.hpp>

#include "actors/hosting/node_actor.h"

namespace hearsay::internal {
namespace {

std::uint64_t new_incarnation() {
  std::random_device source;
  return std::uint64_t{source()} << 32U | source();
}

}  // namespace

class HostedNode::Actors {
 public:
  Actors(Options options, net::Switchboard& switchboard, Schema own,
         std::unique_ptr<Learner> learner)
      : executor_(switchboard.executor()),
        listener_(std::make_shared<Listener>(Listener{std::move(options.on_report)})),
        mesh_(std::make_shared<net::Mesh>(switchboard,
                                          net::Identity{options.setup.id, new_incarnation()},
                                          options.policy.links_around_gaps, mesh_events())),
        system_(config_),
        node_(system_.spawn<NodeActor>(
            NodeActor::Parts{std::make_shared<NodeLogic>(options.setup, options.policy,
                                                         std::move(own), std::move(options.origin)),
                             std::move(learner), options.shares_core, options.pauses_itself, mesh_,
                             std::move(options.write_checkpoint),
                             [this](NodeReport report) { post(std::move(report)); },
                             std::move(options.on_condition)})) {
    mesh_->open(options.setup.neighbours());
  }

  Actors(const Actors&) = delete;
  Actors& operator=(const Actors&) = delete;
  ~Actors() {
    listener_->has_heard_all = true;
    mesh_->close();
    caf::anon_send_exit(node_, caf::exit_reason::user_shutdown);
  }

  void tell(auto event) { caf::anon_send(node_, event); }

 private:
  struct Config : caf::actor_system_config {
    Config() {
      // The default scheduler polls while idle; this one sleeps.
      set("scheduler.policy", caf::atom("sharing"));
      // One thread is left for the protocol while the learner computes.
      set("scheduler.max-threads", 2);
    }
  };

  /// Reports that are on their way share it.
  struct Listener {
    std::function<void(NodeReport)> on_report;
    bool has_heard_all = false;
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
            [this](NodeId peer, net::Frame frame, net::Mesh::Ticket ticket) {
              caf::anon_send(node_, FrameArrived{peer, std::move(frame)}, std::move(ticket));
            },
        .remark =
            [this](Level level, std::string text) {
              post(NodeRemark{std::move(text), level});
            },
        .duplicate =
            [this](std::string cause) {
              post(NodeOutcome{StopReason::failed, std::move(cause)});
            },
    };
  }

  void post(NodeReport report) {
    asio::post(executor_, [listener = listener_, report = std::move(report)]() mutable {
      if (!listener->has_heard_all) {
        listener->has_heard_all = std::holds_alternative<NodeOutcome>(report);
        listener->on_report(std::move(report));
      }
    });
  }

  // The actor system waits for its actors when it is destroyed, so it comes after what they use.
  asio::any_io_executor executor_;
  std::shared_ptr<Listener> listener_;
  std::shared_ptr<net::Mesh> mesh_;
  Config config_;
  caf::actor_system system_;
  NodeHandle node_;
};

HostedNode::HostedNode(Options options, net::Switchboard& switchboard, Schema own,
                       std::unique_ptr<Learner> learner)
    : actors_(std::make_unique<Actors>(std::move(options), switchboard, std::move(own),
                                       std::move(learner))) {}

HostedNode::~HostedNode() = default;

void HostedNode::interrupt() { actors_->tell(Interrupt{}); }

void HostedNode::leave() { actors_->tell(Leave{}); }

void HostedNode::nudge() { actors_->tell(Nudge{}); }

}  // namespace hearsay::internal
