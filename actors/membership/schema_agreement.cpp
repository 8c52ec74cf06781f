#include "actors/membership/schema_agreement.h"

#include <algorithm>

#include "net/codec.h"

namespace hearsay::internal {

SchemaAgreement::SchemaAgreement(TreePlace place, std::optional<Schema> own)
    : place_(std::move(place)), own_(std::move(own)) {}

SchemaAgreement::Messages SchemaAgreement::start() { return report_if_complete(); }

SchemaAgreement::Messages SchemaAgreement::receive(NodeId from, const ReliableMessage& message) {
  if (agreed_) {
    return {};
  }
  auto schema = net::decode<Schema>(*message.body);
  if (!schema.is_valid() || (message.type == MessageType::schema && schema.rows == 0)) {
    throw net::WireError("its schema is invalid");
  }
  if (message.type == MessageType::schema) {
    return adopt(std::move(schema));
  }
  if (!std::ranges::binary_search(place_.children, from)) {
    throw net::WireError(
        "it sent a partial schema, but is not a child of this node in the spanning tree");
  }
  const bool is_new = subtotals_.try_emplace(from, std::move(schema)).second;
  return is_new ? report_if_complete() : Messages{};
}

SchemaAgreement::Messages SchemaAgreement::on_restart(NodeId peer) {
  return !agreed_ && peer == place_.parent ? report_if_complete() : Messages{};
}

std::vector<NodeId> SchemaAgreement::awaited() const {
  std::vector<NodeId> nodes = place_.children;
  std::erase_if(nodes, [&](NodeId child) { return subtotals_.contains(child); });
  if (nodes.empty() && place_.parent) {
    nodes.push_back(*place_.parent);
  }
  return nodes;
}

SchemaAgreement::Messages SchemaAgreement::report_if_complete() {
  if (!own_ || subtotals_.size() < place_.children.size()) {
    return {};
  }
  Schema total = *own_;
  for (const auto& [child, subtotal] : subtotals_) {
    total = merge(total, subtotal);
  }
  if (place_.parent) {
    return {{*place_.parent, {MessageType::subtotal, net::encode_shared(total)}}};
  }
  return adopt(std::move(total));
}

SchemaAgreement::Messages SchemaAgreement::adopt(Schema schema) {
  agreed_ = std::make_shared<const Schema>(std::move(schema));
  own_.reset();
  subtotals_.clear();
  if (place_.children.empty()) {
    return {};
  }
  Messages messages;
  const net::SharedBytes body = net::encode_shared(*agreed_);
  for (const NodeId child : place_.children) {
    messages.emplace_back(child, ReliableMessage{MessageType::schema, body});
  }
  return messages;
}

}  // namespace hearsay::internal
