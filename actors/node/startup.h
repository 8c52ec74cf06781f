#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "actors/links/links.h"
#include "actors/membership/schema_agreement.h"
#include "actors/node/timers.h"
#include "actors/protocol/node_policy.h"

namespace hearsay::internal {

/// Why no model can be trained on shards whose merged schema this is, whatever other shards there
/// may be.
std::optional<std::string> conflict_in(const Schema& merged);

/// Obtains the schema of the whole data set, which a node needs before it can train.
///
/// The schema normally comes from the SchemaAgreement. A node that joins a running job gets it from
/// a neighbour. A node can also take it from its checkpoint or from the job, but first gives the
/// other nodes some time to start, so that it does not spend the budget alone.
class Startup {
 public:
  /// All of these must outlive this object.
  struct Parts {
    const NodeSetup& setup;
    const NodePolicy& policy;
    JobClock& clock;
    Links& links;
    Timers& timers;
    std::vector<Effect>& effects;
  };

  static constexpr Time first_reminder{5};
  static constexpr Time reminder_interval{30};
  /// A node that is given the schema listens this long, to learn whether the job is under way.
  static constexpr Time listening_time{0.3};

  /// `own` describes this node's shard.
  Startup(Schema own, StartState from, const Parts& parts);

  void start();

  /// Call for every frame that Links has accepted. Throws net::WireError.
  void on_frame(MessageType type, const net::SharedBytes& body);

  /// Handles a message of the schema agreement. Throws net::WireError.
  void receive(NodeId from, const ReliableMessage& message);
  void on_peer_restart(NodeId peer);

  /// Call when Timer::schema_reminder fires and there is still no schema.
  void on_reminder();

  /// The cause of failure to report when Timer::schema_timeout fires.
  [[nodiscard]] std::string timeout_cause() const;

  /// Null until the schema is known.
  [[nodiscard]] const std::shared_ptr<const Schema>& schema() const { return agreement_.agreed(); }

  /// Why the node cannot train with schema(), if it cannot. No single shard shows these problems.
  [[nodiscard]] std::optional<std::string> why_unfit() const;

  /// The request that starts the learner.
  [[nodiscard]] Begin begin_request() const;

  /// Hands over the checkpoint that the node started from, if any, so that it can be freed.
  std::shared_ptr<const Checkpoint> release_checkpoint() {
    return std::exchange(from_.checkpoint, nullptr);
  }

 private:
  void send(const SchemaAgreement::Messages& messages) const;
  [[nodiscard]] std::string describe_wait() const;
  [[nodiscard]] Time allowance_for_depth() const;
  [[nodiscard]] Time timeout() const { return parts_.policy.wait + allowance_for_depth(); }

  Parts parts_;
  StartState from_;
  bool is_late_;  ///< The other nodes began training without this one.
  SchemaAgreement agreement_;
};

}  // namespace hearsay::internal
