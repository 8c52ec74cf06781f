#pragma once

#include <optional>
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
  Ack ack;  ///< Ignored unless the topic is that of a letter.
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

/// All that a node keeps about one neighbour.
struct Link {
  NodeId peer = 0;
  bool is_bridge = false;  ///< It is no edge of the job's graph.
  bool up = false;         ///< There is a connection, which may yet be of no use.
  bool has_ended = false;  ///< The neighbour has said that it is done, or has stopped.
  bool is_banned = false;  ///< It is lost until it restarts: it broke the protocol, or has left.
  bool has_left = false;
  bool lacks_schema = false;
  bool learner_sees_present = true;  ///< To the learner.
  bool was_reported_lost = false;
  bool was_ever_reachable = false;
  FailureDetector detector;
  std::optional<double> missing_since;
  int messages_with_learner = 0;  ///< Its letters that the learner has yet to handle.
  int unnoted_restarts = 0;  ///< Until the learner knows of them, it writes to an earlier peer.
  std::optional<std::uint64_t> incarnation;
  std::optional<float> lag;  ///< The seconds that its last letter took, going by the two clocks.
  std::uint64_t bytes = 0;   ///< Both ways.
  ReliableChannel channel;
  std::vector<ReliableMessage> backlog;  ///< Letters that wait for room in the channel's window.

  [[nodiscard]] bool works() const { return !detector.is_lost(); }
  [[nodiscard]] bool has_closed() const { return !up && incarnation && !has_ended; }
  [[nodiscard]] bool is_congested() const { return works() && !backlog.empty(); }
  [[nodiscard]] PeerState state() const;
  [[nodiscard]] bool all_delivered() const { return backlog.empty() && channel.all_acknowledged(); }
};

/// A node's channels to its neighbours, carried in frames over links that come and go. A channel
/// outlasts any loss of contact: only a restart of the peer resets it. The job's clock and the
/// budget's tally ride on every frame.
class Links {
 public:
  /// All must outlive this object.
  struct Parts {
    Budget& budget;
    JobClock& clock;
    Injector& injector;
    std::vector<Effect>& effects;
  };

  Links(const NodeSetup& setup, const Parts& parts);

  /// In ascending order of their peers.
  std::vector<Link>& all() { return links_; }
  [[nodiscard]] const std::vector<Link>& all() const { return links_; }

  /// Throws std::out_of_range if there is no such link.
  Link& to(NodeId peer);
  [[nodiscard]] bool has(NodeId peer) const;

  /// Adds a bridge, if there is no link to `peer`. That invalidates references to the others.
  Link& add(NodeId peer);

  /// Returns whether the peer has restarted since it was last seen.
  bool connect(Link& link, std::uint64_t incarnation);

  /// Ends the connection to a peer that broke the protocol, with a warning.
  void drop(NodeId peer, std::string_view cause);

  /// The same for a peer whose letter was refused. Its later letters would make no sense.
  void ban(Link& link, std::string_view cause);

  /// Tells every peer that this node is leaving, so that none waits for it, and hears no more.
  void announce_leave();

  void send(Link& link, ReliableMessage message);
  [[nodiscard]] bool has_backlog() const { return backlog_ > 0; }

  [[nodiscard]] std::size_t messages_held() const;

  /// Discards the letters for a group's rounds that have not yet entered their channels.
  void discard_backlog_of_rounds();

  /// Makes room for the pipeline of a tree in which this node is so deep.
  void allow_for_depth(std::uint32_t depth);
  void allow_backlog(std::size_t messages) { max_backlog_ = std::max(max_backlog_, messages); }

  /// Returns the frame's topic. Throws net::WireError.
  MessageType receive(Link& link, const net::Frame& frame);

  /// Takes the bytes of an unfinished frame for a sign of life.
  void note_busy(Link& link);

  /// The letter that the link's channel shows as next.
  ReliableMessage take(Link& link);

  /// Sends a receipt on a link if it needs one.
  void tick(Link& link);
  void tick_all();
  [[nodiscard]] bool may_need_tick() const { return may_need_tick_; }

  /// Whether a letter has lately had to be sent again.
  [[nodiscard]] bool is_lossy() const { return ticks_ < lossy_until_; }

  /// Probes the quiet links, and gives up on the silent ones.
  void heartbeat_tick();

  /// From now on it is given to every neighbour that lacks it.
  void offer_schema(std::shared_ptr<const Schema> schema) { schema_ = std::move(schema); }

  /// From now on, a lost link stays lost.
  void refuse_reconnects() { accepts_reconnects_ = false; }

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
  std::shared_ptr<const Schema> schema_;
  std::size_t max_backlog_ = 0;
  std::size_t backlog_ = 0;
  bool may_need_tick_ = false;
  bool accepts_reconnects_ = true;
  std::uint64_t ticks_ = 0;
  std::uint64_t lossy_until_ = 0;
  Traffic sent_;
  RoundTrips round_trips_;
};

}  // namespace hearsay::internal
