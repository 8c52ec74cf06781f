#pragma once

#include <map>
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

/// A node's channels to its neighbours, carried in frames over links that come and go. The budget's
/// tally rides on every frame.
class Links {
 public:
  /// Appends to `effects`. Both references must outlive this object.
  Links(const std::vector<NodeId>& neighbours, Budget& budget, std::vector<Effect>& effects);

  /// Returns whether the peer has restarted since it was last seen.
  bool connect(NodeId peer, std::uint64_t incarnation);
  void disconnect(NodeId peer) { links_.at(peer).up = false; }

  /// Ends the connection to a peer that broke the protocol, with a warning.
  void drop(NodeId peer, std::string_view cause);

  void send(NodeId to, Letter letter);

  /// Throws net::WireError.
  void receive(NodeId from, const net::Frame& frame);

  [[nodiscard]] const Letter* next(NodeId from) const { return links_.at(from).channel.next(); }
  Letter take(NodeId from) { return links_.at(from).channel.take(); }

  /// Sends a receipt on each link that needs one.
  void tick();
  [[nodiscard]] bool needs_tick() const;

  [[nodiscard]] bool is_up(NodeId peer) const { return links_.at(peer).up; }
  [[nodiscard]] bool all_acknowledged(NodeId peer) const {
    return links_.at(peer).channel.all_acknowledged();
  }
  [[nodiscard]] const Traffic& sent() const { return sent_; }

 private:
  struct Link {
    Channel channel;
    std::optional<std::uint64_t> incarnation;
    bool up = false;
  };

  void transmit(NodeId to, Packet packet);

  std::map<NodeId, Link> links_;
  Budget& budget_;
  std::vector<Effect>& effects_;
  Traffic sent_;
};

}  // namespace hearsay
