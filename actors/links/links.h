#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "actors/faults/injector.h"
#include "actors/links/failure_detector.h"
#include "actors/links/reliable_channel.h"
#include "actors/protocol/budget.h"
#include "actors/protocol/events.h"
#include "actors/protocol/job_clock.h"
#include "actors/protocol/node_state.h"

namespace hearsay::internal {

/// The head of every frame between two nodes after the handshake.
struct FrameHeader {
  Ack ack;  ///< Ignored unless is_reliable(type).
  MessageType type = MessageType::algorithm;
  std::uint8_t silence = 0;  ///< See FailureDetector.
  bool has_schema = true;
  std::optional<double> seconds;  ///< On the job's clock, if the sender's is running.
  std::vector<Work> work_counters;
  std::optional<float> lag;  ///< The sender's Link::lag.

  void serialize(auto& archive) {
    archive(ack, type, silence, has_schema, seconds, work_counters, lag);
  }
};

/// A node's state for one peer.
struct Link {
  NodeId peer = 0;
  bool is_bridge = false;  ///< Made by OverlayRepair; not an edge of the job's graph.
  bool up = false;         ///< A connection exists. works() says whether frames get through.
  bool has_ended = false;  ///< The peer has sent its last word. See Termination.
  bool is_banned = false;  ///< The peer broke the protocol or left. It is lost until it restarts.
  bool has_left = false;
  bool lacks_schema = false;
  bool learner_sees_present = true;  ///< What the learner was last told.
  bool finish_sees_present = true;   ///< The same for the finish.
  bool is_awaited = false;  ///< This node stays for the peer's last word, even if it is lost.
  int news_sent = 0;        ///< See Termination.
  bool was_reported_lost = false;
  bool was_ever_reachable = false;
  FailureDetector detector;
  std::optional<double> missing_since;
  int messages_with_learner = 0;  ///< Passed to the learner, and not yet handled.
  /// Restarts of the peer that the learner has not handled yet. Until it has, its messages are
  /// meant for an earlier incarnation, and are dropped.
  int unnoted_restarts = 0;
  std::optional<std::uint64_t> incarnation;
  std::optional<float> lag;  ///< The last message's transit time in seconds, plus any clock offset.
  std::uint64_t bytes = 0;   ///< Sent and received.
  ReliableChannel channel;
  std::vector<ReliableMessage> backlog;  ///< Messages waiting for room in the channel's window.

  [[nodiscard]] bool works() const { return !detector.is_lost(); }
  [[nodiscard]] bool has_closed() const { return !up && incarnation && !has_ended; }
  [[nodiscard]] bool is_congested() const { return works() && !backlog.empty(); }
  [[nodiscard]] PeerState state() const;
  [[nodiscard]] bool all_delivered() const { return backlog.empty() && channel.all_acknowledged(); }
};

/// A node's reliable channels to its peers, over connections that may break and be remade. A
/// channel survives any loss of contact; only a restart of the peer resets it. Every frame also
/// carries the job's clock and the budget's work counters.
class Links {
 public:
  /// All of these must outlive this object.
  struct Parts {
    Budget& budget;
    JobClock& clock;
    Injector& injector;
    std::vector<Effect>& effects;
  };

  Links(const NodeSetup& setup, const Parts& parts);

  /// See NodeSetup::public_id.
  [[nodiscard]] NodeId public_id(NodeId peer) const { return public_id_(peer); }
  [[nodiscard]] std::string name_peers(std::vector<NodeId> peers) const {
    std::ranges::transform(peers, peers.begin(), public_id_);
    return name_nodes(peers);
  }

  /// Sorted by peer.
  std::vector<Link>& all() { return links_; }
  [[nodiscard]] const std::vector<Link>& all() const { return links_; }

  /// Throws std::out_of_range if there is no such link.
  Link& to(NodeId peer);
  [[nodiscard]] bool has(NodeId peer) const;

  /// Returns the link to `peer`, adding a bridge if there is none. Adding one invalidates
  /// references to the other links.
  Link& add(NodeId peer);

  /// Returns whether the peer has restarted since it was last seen.
  bool connect(Link& link, std::uint64_t incarnation);

  /// Ends the connection to a peer that broke the protocol, with a warning.
  void drop(NodeId peer, std::string_view cause);

  /// Like drop(), but also ignores the peer until it restarts. Use it after rejecting a reliable
  /// message, since the peer's later messages depend on that one.
  void ban(Link& link, std::string_view cause);

  /// Tells every peer that this node is leaving, so that none waits for it. Frames that arrive
  /// afterwards are ignored.
  void announce_leave();

  void send(Link& link, ReliableMessage message);
  [[nodiscard]] bool has_backlog() const { return backlog_ > 0; }

  [[nodiscard]] std::size_t messages_held() const;

  /// Discards the messages of this type that have not entered their channels yet.
  void discard_backlog(MessageType type);

  /// Raises the backlog limit to fit a tree algorithm's pipeline, for a node at this depth.
  void allow_for_depth(std::uint32_t depth);
  void allow_backlog(std::size_t messages) { max_backlog_ = std::max(max_backlog_, messages); }

  /// Returns the frame's message type. Throws net::WireError.
  MessageType receive(Link& link, const net::Frame& frame);

  /// Counts the arrival of part of a long frame as a heartbeat.
  void note_busy(Link& link);

  /// Removes and returns the next message of the link's channel, which must have arrived.
  ReliableMessage take(Link& link);

  /// Sends a bare ack on the link if one is due.
  void send_ack_if_due(Link& link);
  void send_due_acks();
  [[nodiscard]] bool may_have_acks_due() const { return may_have_acks_due_; }

  /// Whether any channel has recently had a gap or had to resend a message.
  [[nodiscard]] bool is_lossy() const { return ticks_ < lossy_until_; }

  /// Advances the failure detectors, and probes the links that have been quiet.
  void heartbeat_tick();

  /// From now on, sends the schema to every peer that lacks it.
  void offer_schema(std::shared_ptr<const Schema> schema) { schema_ = std::move(schema); }

  /// From now on, a lost link stays lost.
  void refuse_reconnects() { accepts_reconnects_ = false; }

  /// The same, but only for the links that are lost now, and until their peers restart.
  void give_up_lost_links();

  [[nodiscard]] const Traffic& sent() const { return sent_; }
  [[nodiscard]] const RoundTrips& round_trips() const { return round_trips_; }

 private:
  [[nodiscard]] bool ignores(const Link& link) const;
  void receive_segment(Link& link, const Segment& segment);
  void note_lag(Link& link, const FrameHeader& header);
  void heartbeat_tick(Link& link);
  void send_schema(Link& link);
  void transmit(Link& link, Segment segment);

  std::vector<Link> links_;
  Parts parts_;
  std::function<NodeId(NodeId)> public_id_;
  std::shared_ptr<const Schema> schema_;
  std::size_t max_backlog_ = 0;
  std::size_t backlog_ = 0;
  bool may_have_acks_due_ = false;
  bool accepts_reconnects_ = true;
  std::uint64_t ticks_ = 0;
  std::uint64_t lossy_until_ = 0;
  Traffic sent_;
  RoundTrips round_trips_;
};

}  // namespace hearsay::internal
