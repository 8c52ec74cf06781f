#include "runtime/simulation/open_connections.h"

#include <utility>

#include <fmt/format.h>

namespace hearsay::internal {

net::Address OpenConnections::start(NodeId id, std::uint32_t incarnation) {
  net::Address address{fmt::format("host-{}-{}", id, id % 2 == 1 ? incarnation : 0), 7100};
  nodes_[id].address = address;
  listeners_[address] = id;
  for (NodeId dialer = 0; dialer < nodes_.size(); ++dialer) {
    connect_if_dialled(dialer, id);
  }
  return address;
}

void OpenConnections::stop(NodeId id) {
  Node& node = nodes_[id];
  listeners_.erase(node.address.value());
  node.address.reset();
  node.dialled.clear();
  for (const NodeId peer : std::set(node.connected)) {
    disconnect(id, peer);
  }
}

void OpenConnections::carry_out(NodeId id, const Connect& connect) {
  nodes_[id].dialled[connect.peer] = connect.address.value();
  connect_if_dialled(id, connect.peer);
}

void OpenConnections::carry_out(NodeId id, const Disconnect& disconnect) {
  this->disconnect(id, disconnect.peer);
}

void OpenConnections::carry_out(NodeId id, const Release& release) {
  nodes_[id].dialled.erase(release.peer);
  disconnect(id, release.peer);
}

void OpenConnections::carry_out(NodeId id, const Resolve& /*resolve*/) {
  std::vector<NodeId> running;
  for (NodeId node = 0; node < nodes_.size(); ++node) {
    if (nodes_[node].address) {
      running.push_back(node);
    }
  }
  Resolved resolved;
  for (const NodeId node : name_server_(id, std::move(running))) {
    if (nodes_[node].address) {
      resolved.addresses.push_back(*nodes_[node].address);
    }
  }
  tell_(id, std::move(resolved));
}

void OpenConnections::carry_out(NodeId id, const Contact& contact) {
  const auto listener = listeners_.find(contact.address);
  if (listener == listeners_.end()) {
    return;
  }
  if (listener->second == id || are_connected(id, listener->second)) {
    tell_(id, Contacted{contact.address, listener->second});
  } else {
    connect(id, listener->second);
  }
}

void OpenConnections::connect(NodeId one, NodeId other) {
  if (nodes_[one].connected.insert(other).second) {
    nodes_[other].connected.insert(one);
    tell_(one, LinkUp{other});
    tell_(other, LinkUp{one});
  }
}

void OpenConnections::connect_if_dialled(NodeId dialer, NodeId peer) {
  const std::map<NodeId, net::Address>& dialled = nodes_[dialer].dialled;
  if (const auto entry = dialled.find(peer);
      entry != dialled.end() && entry->second == nodes_[peer].address) {
    connect(dialer, peer);
  }
}

void OpenConnections::disconnect(NodeId one, NodeId other) {
  if (nodes_[one].connected.erase(other) > 0) {
    nodes_[other].connected.erase(one);
    tell_(one, LinkDown{other});
    tell_(other, LinkDown{one});
  }
  connect_if_dialled(one, other);
  connect_if_dialled(other, one);
}

}  // namespace hearsay::internal
