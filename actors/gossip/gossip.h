#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "actors/gossip/discovery.h"
#include "actors/gossip/roster.h"

namespace hearsay::internal {

/// The head of every frame of the gossip. Its body is a News, or is empty.
struct GossipHeader {
  std::uint64_t serial = 0;   ///< Rises with each frame, so that an overtaken one is known.
  std::uint64_t session = 0;  ///< See GossipPeer.
  std::uint64_t digest = 0;   ///< Of the sender's member list and roster.
  bool has_admitted = false;  ///< The sender has accepted the receiver's Greeting.
  bool sees_receiver_live = false;

  void serialize(auto& archive) {
    archive(serial, session, digest, has_admitted, sees_receiver_live);
  }
};

/// Lets two nodes find out whether their data fit together, before either learns of the other.
struct Greeting {
  Schema columns;  ///< Without the statistics of the features. It has no rows for a replica.
  bool is_established = false;  ///< The sender has founded or joined a cluster.

  void serialize(auto& archive) { archive(columns, is_established); }
};

struct News {
  std::optional<Greeting> greeting;
  std::vector<Member> records;
  std::optional<Roster> roster;

  void serialize(auto& archive) { archive(greeting, records, roster); }
};

/// A node that this one is connected to, or is dialling.
struct GossipPeer {
  bool is_up = false;
  bool is_admitted = false;
  bool has_admitted_us = false;
  std::uint64_t incarnation = 0;
  /// Not 0 while this end wants the link. It is new each time that this end starts to want it.
  std::uint64_t session = 0;
  GossipHeader latest;  ///< From the peer.

  std::optional<net::Address> dialled;
  std::uint32_t silent_ticks = 0;
  std::uint32_t unwanted_ticks = 0;
  std::uint32_t differing_ticks = 0;
};

/// Keeps an open cluster's member list and roster the same on every node, and keeps this node
/// connected to its neighbours in the overlay.
///
/// A change floods the overlay. Otherwise neighbours exchange only heartbeats, so a steady cluster
/// costs each node the same whatever its size. A heartbeat has a digest, and neighbours whose
/// digests keep differing send each other all that they know.
class Gossip {
 public:
  static constexpr std::uint32_t ticks_per_timeout = 6;
  static constexpr std::size_t max_peers = 128;

  struct Options {
    Member own;  ///< A wildcard address is replaced by the one that peers turn out to reach.
    std::vector<net::Address> seeds;
    Time forget_after{60};
    NodeId quorum = 0;  ///< How many nodes a batch job waits for, if this node was told.
  };
  using Send = std::function<void(NodeId to, std::uint64_t incarnation, net::Frame frame)>;

  /// `effects` must outlive this object.
  Gossip(const Options& options, Time timeout, Send send, std::vector<Effect>& effects);

  void on(const LinkUp& up);
  void on(const LinkDown& down);
  void on(Resolved resolved) { discovery_.on(std::move(resolved)); }
  void on(const Contacted& contacted) { discovery_.on(contacted); }
  void on(const Located& located);

  /// Throws net::WireError.
  void receive(NodeId from, const net::Frame& frame);
  /// Call for any other sign that a peer is alive.
  void hear(NodeId from);

  void tick();

  /// Floods what has changed, and mends the overlay. Call it soon after has_news() becomes true.
  void spread_news();
  [[nodiscard]] bool has_news() const { return members_.has_news() || is_roster_new_; }

  void depart(MemberState state);
  /// Whether every peer that is connected knows that this node has departed.
  [[nodiscard]] bool is_departure_known() const;

  void propose(Roster next);

  /// Describes this node's data, or better that of the whole cluster, to new peers.
  void set_columns(Schema columns);
  /// Links to these members as well as to the neighbours in the overlay.
  void set_further_links(std::set<NodeId> members);

  [[nodiscard]] const MemberList& members() const { return members_; }
  [[nodiscard]] const Roster& roster() const { return roster_; }
  [[nodiscard]] const std::map<NodeId, GossipPeer>& peers() const { return peers_; }
  [[nodiscard]] const Discovery& discovery() const { return discovery_; }

  /// Why this node cannot be a member, if that has become clear.
  [[nodiscard]] const std::optional<std::string>& failure() const { return failure_; }

 private:
  void admit(NodeId from, GossipPeer& peer, const Greeting& greeting);
  void merge(News news);
  void note_changes();
  void weave();
  void tick(NodeId id, GossipPeer& peer);
  void send(NodeId to, const GossipPeer& peer, const net::SharedBytes& news);
  void greet(NodeId to, const GossipPeer& peer);
  void send_everything(NodeId to, const GossipPeer& peer);
  void release(NodeId id);
  [[nodiscard]] std::uint64_t digest() const { return members_.digest() ^ roster_.digest(); }

  Send send_;
  std::vector<Effect>& effects_;
  net::Address listen_address_;
  MemberList members_;
  Discovery discovery_;
  Roster roster_;
  bool is_roster_new_ = false;
  Schema columns_;
  std::set<NodeId> further_links_;
  std::map<NodeId, GossipPeer> peers_;
  std::uint64_t serial_ = 0;
  std::string last_conflict_;
  std::optional<std::string> failure_;
};

}  // namespace hearsay::internal
