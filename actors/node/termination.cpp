#include "actors/node/termination.h"

#include <utility>

#include "algorithms/invariant.h"
#include "net/codec.h"

namespace hearsay::internal {

void Termination::announce_done() {
  HEARSAY_ASSERT(!stop_reason_);
  for (Link& link : links_.all()) {
    send(link, {MessageType::done, nullptr});
  }
}

void Termination::stop(StopReason reason) {
  HEARSAY_ASSERT(reason != StopReason::failed);  // A node that fails does not stop the job.
  if (!stop_reason_) {
    stop_reason_ = reason;
    released_ = 0;
    for (Link& link : links_.all()) {
      send_stop(link);
    }
  }
}

void Termination::receive(Link& link, const ReliableMessage& message) {
  HEARSAY_ASSERT(message.type == MessageType::done || message.type == MessageType::stop);
  if (message.type == MessageType::stop) {
    const auto reason = net::decode<StopReason>(*message.body);
    if (reason >= StopReason::failed) {
      throw net::WireError("it sent a stop message with an unknown reason");
    }
    stop(reason);
  }
  link.has_ended = any_peer_has_ended_ = true;
  links_.send_ack_if_due(link);  // The neighbour is waiting for this ack before it leaves.
}

void Termination::on_restart(Link& link) {
  released_ = 0;
  if (stop_reason_) {
    send_stop(link);
  }
}

bool Termination::may_leave() {
  const std::vector<Link>& links = links_.all();
  HEARSAY_ASSERT(released_ <= links.size());
  while (released_ < links.size() && is_released(links[released_])) {
    ++released_;
  }
  return released_ == links.size();
}

// Whether this neighbour no longer needs this node. A stop reaches every node along some path, so
// it need not wait for a link that is down. Without a stop, a neighbour that is still training may
// need this node's messages, even if its link has not come up yet.
bool Termination::is_released(const Link& link) const {
  return !link.works() || (link.up ? link.has_ended && link.all_delivered()
                                   : link.has_ended || stop_reason_.has_value());
}

// Nothing is queued for a lost peer. It may be in a healthier partition, which must not be stopped
// if the link recovers.
void Termination::send(Link& link, ReliableMessage message) {
  if (link.works()) {
    links_.send(link, std::move(message));
  }
}

void Termination::send_stop(Link& link) {
  send(link, {MessageType::stop, net::encode_shared(stop_reason_.value())});
}

}  // namespace hearsay::internal
