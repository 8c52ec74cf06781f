#pragma once

#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "actors/links/reliable_channel.h"
#include "algorithms/graph/paths.h"
#include "algorithms/model/warm_start.h"

namespace hearsay::internal {

/// Gives every node the schema of the whole data set. Each node sends its parent in a spanning tree
/// a subtotal, the merged schema of its subtree, and the root sends the total back down. So a node
/// handles only a few schemas however large the network is, and all nodes get identical bits. The
/// most recent model to start from, if any node has one, travels with the schema.
class SchemaAgreement {
 public:
  using Messages = std::vector<std::pair<NodeId, ReliableMessage>>;

  /// Without `own` it sends and merges no subtotals, and only passes on what it adopts.
  /// `warm_start` may be null.
  SchemaAgreement(TreePlace place, std::optional<Schema> own,
                  std::shared_ptr<const WarmStart> warm_start);

  Messages start();

  /// Handles a subtotal or a total. Throws net::WireError if it is invalid or from the wrong node.
  Messages receive(NodeId from, const ReliableMessage& message);

  /// Handles a schema that a neighbour sent outside the agreement. Throws net::WireError.
  Messages receive_late(const net::Bytes& body);

  /// Accepts `schema` as the agreed one, and passes it on to the children.
  Messages adopt(Schema schema);

  /// Resends the subtotal if `peer` is the parent and the schema is not agreed yet.
  Messages on_restart(NodeId peer);

  /// Null until the schema is agreed.
  [[nodiscard]] const std::shared_ptr<const Schema>& agreed() const { return agreed_; }
  [[nodiscard]] const std::shared_ptr<const WarmStart>& warm_start() const { return warm_start_; }

  /// The children whose subtotals are missing or, if there are none, the parent.
  [[nodiscard]] std::vector<NodeId> awaited() const;

 private:
  Messages report_if_complete();
  [[nodiscard]] net::SharedBytes encode_with_warm_start(const Schema& schema) const;

  TreePlace place_;
  std::optional<Schema> own_;
  std::map<NodeId, Schema> subtotals_;
  std::shared_ptr<const Schema> agreed_;
  std::shared_ptr<const WarmStart> warm_start_;
};

}  // namespace hearsay::internal
