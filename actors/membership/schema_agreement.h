#pragma once

#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "actors/links/reliable_channel.h"
#include "algorithms/graph/paths.h"
#include "data/schema.h"

namespace hearsay::internal {

/// Gives every node the schema of the whole data set. Each node sends its parent in a spanning tree
/// a subtotal, the merged schema of its subtree, and the root sends the total back down. So a node
/// handles only a few schemas however large the network is, and all nodes get identical bits.
class SchemaAgreement {
 public:
  using Messages = std::vector<std::pair<NodeId, ReliableMessage>>;

  /// Without `own` it sends and merges no subtotals, and only passes on what it adopts.
  SchemaAgreement(TreePlace place, std::optional<Schema> own);

  Messages start();

  /// Handles a subtotal or a total. Throws net::WireError if it is invalid or from the wrong node.
  Messages receive(NodeId from, const ReliableMessage& message);

  /// Accepts `schema` as the agreed one, and passes it on to the children.
  Messages adopt(Schema schema);

  /// Resends the subtotal if `peer` is the parent and the schema is not agreed yet.
  Messages on_restart(NodeId peer);

  /// Null until the schema is agreed.
  [[nodiscard]] const std::shared_ptr<const Schema>& agreed() const { return agreed_; }

  /// The children whose subtotals are missing or, if there are none, the parent.
  [[nodiscard]] std::vector<NodeId> awaited() const;

 private:
  Messages report_if_complete();

  TreePlace place_;
  std::optional<Schema> own_;
  std::map<NodeId, Schema> subtotals_;
  std::shared_ptr<const Schema> agreed_;
};

}  // namespace hearsay::internal
