#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "actors/protocol/budget.h"
#include "actors/protocol/channel.h"
#include "actors/protocol/events.h"

namespace hearsay {

/// The head of every frame between two nodes after the handshake.
struct Envelope {
  Receipt receipt;
  Topic topic = Topic::algorithm;
  std::vector<Work> tally;

  void serialize(auto& archive) { archive(receipt, topic, tally); }
};

/// All that a node keeps about one neighbour.
struct Link {
  NodeId peer = 0;
  bool up = false;
  bool has_ended = false;  ///< The neighbour has said that it is done, or has stopped.
  int with_learner = 0;    ///< Its letters that the learner has yet to handle.
  int silent_probes = 0;
  std::optional<std::uint64_t> incarnation;
  Channel channel;
  std::vector<Letter> backlog;  ///< Letters that wait for room in the channel's window.

  [[nodiscard]] bool all_delivered() const { return backlog.empty() && channel.all_acknowledged(); }
};

/// A node's channels to its neighbours, carried in frames over links that come and go. The budget's
/// tally rides on every frame.
class Links {
 public:
  /// Appends to `effects`. Both references must outlive this object.
  Links(const NodeSetup& setup, Budget& budget, std::vector<Effect>& effects);

  /// In ascending order of their peers.
  std::vector<Link>& all() { return links_; }

  /// Throws std::out_of_range unless `peer` is a neighbour.
  Link& to(NodeId peer);

  /// Returns whether the peer has restarted since it was last seen.
  bool connect(Link& link, std::uint64_t incarnation);

  /// Ends the connection to a peer that broke the protocol, with a warning.
  void drop(NodeId peer, std::string_view cause);

  void send(Link& link, Letter letter);
  [[nodiscard]] bool has_backlog() const { return backlog_ > 0; }

  /// Throws net::WireError.
  void receive(Link& link, const net::Frame& frame);

  /// The letter that the link's channel shows as next.
  Letter take(Link& link);

  /// Sends a receipt on a link if it needs one.
  void tick(Link& link);
  void tick_all();
  [[nodiscard]] bool may_need_tick() const { return may_need_tick_; }

  /// Asks the neighbour for a sign of life.
  void probe(Link& link);

  [[nodiscard]] const Traffic& sent() const { return sent_; }

 private:
  void transmit(const Link& link, Packet packet);

  std::vector<Link> links_;
  Budget& budget_;
  std::vector<Effect>& effects_;
  std::size_t longest_backlog_;
  std::size_t backlog_ = 0;
  bool may_need_tick_ = false;
  Traffic sent_;
};

}  // namespace hearsay
