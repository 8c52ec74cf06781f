#include "actors/hosting/hosted_node.h"

#include <asio/post.hpp>
#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/send.hpp>

#include "actors/hosting/node_actor.h"

namespace hearsay {

class HostedNode::Actors {
 public:
  Actors(Options options, asio::ip::tcp::acceptor listener, Schema own,
         std::unique_ptr<Learner> learner)
      : executor_(listener.get_executor()),
        on_report_(std::move(options.on_report)),
        mesh_(options.identity, std::move(listener),
              {std::move(options.addresses), options.setup.neighbours(),
               options.policy.links_around_gaps},
              mesh_events()),
        system_(config_),
        node_(system_.spawn<NodeActor>(
            NodeActor::Parts{std::make_shared<NodeLogic>(options.setup, options.policy,
                                                         std::move(own), std::move(options.origin)),
                             std::move(learner), options.shares_core, options.pauses_itself, &mesh_,
                             std::move(options.write_checkpoint),
                             [this](NodeReport report) { post(std::move(report)); }})) {}

  Actors(const Actors&) = delete;
  Actors& operator=(const Actors&) = delete;
  ~Actors() { caf::anon_send_exit(node_, caf::exit_reason::user_shutdown); }

  void interrupt() { caf::anon_send(node_, Interrupt{}); }

 private:
  struct Config : caf::actor_system_config {
    Config() {
      // The default scheduler polls while idle; this one sleeps.
      set("scheduler.policy", caf::atom("sharing"));
      // One thread is left for the protocol while the learner computes.
      set("scheduler.max-threads", 2);
    }
  };

  net::Mesh::Events mesh_events() {
    return {
        .up =
            [this](NodeId peer, std::uint64_t incarnation) {
              caf::anon_send(node_, LinkUp{peer, incarnation});
            },
        .down = [this](NodeId peer) { caf::anon_send(node_, LinkDown{peer}); },
        .busy = [this](NodeId peer) { caf::anon_send(node_, LinkBusy{peer}); },
        .frame =
            [this](NodeId peer, net::Frame frame, net::Mesh::Ticket ticket) {
              caf::anon_send(node_, FrameArrived{peer, std::move(frame)}, std::move(ticket));
            },
        .warning = [this](std::string text) { on_report_(NodeWarning{std::move(text)}); },
    };
  }

  void post(NodeReport report) {
    asio::post(executor_,
               [this, report = std::move(report)]() mutable { on_report_(std::move(report)); });
  }

  // The actor system waits for its actors when it is destroyed, so it comes after what they use.
  asio::any_io_executor executor_;
  std::function<void(NodeReport)> on_report_;
  net::Mesh mesh_;
  Config config_;
  caf::actor_system system_;
  NodeHandle node_;
};

HostedNode::HostedNode(Options options, asio::ip::tcp::acceptor listener, Schema own,
                       std::unique_ptr<Learner> learner)
    : actors_(std::make_unique<Actors>(std::move(options), std::move(listener), std::move(own),
                                       std::move(learner))) {}

HostedNode::~HostedNode() = default;

void HostedNode::interrupt() { actors_->interrupt(); }

}  // namespace hearsay
