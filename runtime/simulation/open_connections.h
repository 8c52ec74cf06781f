#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "actors/protocol/events.h"

namespace hearsay::internal {

/// Stands in for the Mesh and for DNS in the simulation of an open cluster. A node with an odd id
/// comes back from each restart at a new address.
class OpenConnections {
 public:
  /// Gives a node an event a round trip later.
  using Tell = std::function<void(NodeId, Event)>;
  /// The nodes that a name resolves to, given the one that asks and those that are running.
  using NameServer = std::function<std::vector<NodeId>(NodeId, std::vector<NodeId>)>;

  OpenConnections(NodeId nodes, Tell tell, NameServer name_server)
      : nodes_(nodes), tell_(std::move(tell)), name_server_(std::move(name_server)) {}

  /// Returns the node's address.
  net::Address start(NodeId id, std::uint32_t incarnation);
  void stop(NodeId id);

  void carry_out(NodeId id, const Connect& connect);
  void carry_out(NodeId id, const Disconnect& disconnect);
  void carry_out(NodeId id, const Release& release);
  void carry_out(NodeId id, const Resolve& resolve);
  void carry_out(NodeId id, const Contact& contact);

  [[nodiscard]] bool are_connected(NodeId one, NodeId other) const {
    return nodes_[one].connected.contains(other);
  }

 private:
  struct Node {
    std::optional<net::Address> address;  ///< Set while it is running.
    std::set<NodeId> connected;
    std::map<NodeId, net::Address> dialled;
  };

  void connect(NodeId one, NodeId other);
  void connect_if_dialled(NodeId dialer, NodeId peer);
  void disconnect(NodeId one, NodeId other);

  std::vector<Node> nodes_;
  std::map<net::Address, NodeId> listeners_;
  Tell tell_;
  NameServer name_server_;
};

}  // namespace hearsay::internal
