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

/// Gives every node the schema of all the data. Subtotals are merged on the way up a spanning tree
/// and the total comes back down, so each node handles a few schemas however large the network is,
/// and all end with the same bits.
class SchemaAgreement {
 public:
  using Messages = std::vector<std::pair<NodeId, ReliableMessage>>;

  /// Without `own` it sends and merges no subtotals, and only passes on what it adopts.
  SchemaAgreement(TreePlace place, std::optional<Schema> own);

  Messages start();

  /// Takes a subtotal or a schema. Throws net::WireError if it is invalid or from the wrong node.
  Messages receive(NodeId from, const ReliableMessage& message);

  /// Takes the schema from elsewhere.
  Messages adopt(Schema schema);

  /// Gives a parent that lost its state the subtotal again, if it is still needed.
  Messages on_restart(NodeId peer);

  /// Null until then.
  [[nodiscard]] const std::shared_ptr<const Schema>& agreed() const { return agreed_; }

  [[nodiscard]] std::vector<NodeId> awaited() const;

 private:
  Messages report_if_complete();

  TreePlace place_;
  std::optional<Schema> own_;
  std::map<NodeId, Schema> subtotals_;
  std::shared_ptr<const Schema> agreed_;
};

}  // namespace hearsay::internal
