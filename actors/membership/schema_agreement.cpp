#include "actors/membership/schema_agreement.h"

#include <algorithm>

#include "net/codec.h"

namespace hearsay::internal {
namespace {

/// `Held` is a reference for sending, which saves a copy of a wide schema.
template <class Held>
struct SchemaMessage {
  Held schema;
  std::optional<WarmStart> warm_start;

  void serialize(auto& archive) { archive(schema, warm_start); }
};

Schema if_valid(Schema schema, bool is_total) {
  if (!schema.is_valid() || (is_total && schema.rows == 0)) {
    throw net::WireError("its schema is invalid");
  }
  return schema;
}

}  // namespace

SchemaAgreement::SchemaAgreement(TreePlace place, std::optional<Schema> own,
                                 std::shared_ptr<const WarmStart> warm_start)
    : place_(std::move(place)), own_(std::move(own)), warm_start_(std::move(warm_start)) {}

SchemaAgreement::Messages SchemaAgreement::start() { return report_if_complete(); }

SchemaAgreement::Messages SchemaAgreement::receive(NodeId from, const ReliableMessage& message) {
  if (agreed_) {
    return {};
  }
  const bool is_total = message.type == MessageType::schema;
  auto received = net::decode<SchemaMessage<Schema>>(*message.body);
  Schema schema = if_valid(std::move(received.schema), is_total);
  std::optional<WarmStart>& theirs = received.warm_start;
  if (theirs && !theirs->is_valid()) {
    throw net::WireError("its initial model is invalid");
  }
  if (theirs && (is_total || !warm_start_ || theirs->recency > warm_start_->recency)) {
    warm_start_ = std::make_shared<const WarmStart>(std::move(*theirs));
  }
  if (is_total) {
    return adopt(std::move(schema));
  }
  if (!std::ranges::binary_search(place_.children, from)) {
    throw net::WireError(
        "it sent a partial schema, but is not a child of this node in the spanning tree");
  }
  const bool is_new = subtotals_.try_emplace(from, std::move(schema)).second;
  return is_new ? report_if_complete() : Messages{};
}

SchemaAgreement::Messages SchemaAgreement::receive_late(const net::Bytes& body) {
  return adopt(if_valid(net::decode<Schema>(body), true));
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
  // The root needs its own schema no more, but another node may have to send it again.
  Schema total = place_.parent ? *own_ : std::move(*own_);
  for (const auto& [child, subtotal] : subtotals_) {
    total = merge(total, subtotal);
  }
  if (place_.parent) {
    return {{*place_.parent, {MessageType::subtotal, encode_with_warm_start(total)}}};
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
  const net::SharedBytes body = encode_with_warm_start(*agreed_);
  for (const NodeId child : place_.children) {
    messages.emplace_back(child, ReliableMessage{MessageType::schema, body});
  }
  return messages;
}

net::SharedBytes SchemaAgreement::encode_with_warm_start(const Schema& schema) const {
  return net::encode_shared(SchemaMessage<const Schema&>{
      schema, warm_start_ ? std::optional(*warm_start_) : std::nullopt});
}

}  // namespace hearsay::internal
