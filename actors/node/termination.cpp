#include "actors/node/termination.h"

#include <utility>

#include "algorithms/invariant.h"
#include "net/codec.h"

namespace hearsay::internal {

void Termination::announce_done() {
  HEARSAY_ASSERT(!stop_reason_);
  announce({MessageType::done, nullptr});
}

void Termination::stop(StopReason reason) {
  HEARSAY_ASSERT(reason != StopReason::failed);  // A node that fails does not stop the job.
  if (!stop_reason_ || (awaits_conclusion() && reason > *stop_reason_)) {
    stop_reason_ = reason;
    announce({MessageType::stop, net::encode_shared(reason)});
  }
}

void Termination::conclude(StopReason reason, net::SharedBytes message) {
  HEARSAY_ASSERT(awaits_conclusion());
  concluded_ = true;
  stop_reason_ = reason;
  announce({MessageType::conclusion, std::move(message)});
}

void Termination::receive(Link& link, const ReliableMessage& message) {
  HEARSAY_ASSERT(message.type == MessageType::done || message.type == MessageType::stop);
  std::optional<StopReason> reason;
  if (message.type == MessageType::stop) {
    reason = net::decode<StopReason>(*message.body);
    if (reason >= StopReason::failed) {
      throw net::WireError("it sent a stop message with an unknown reason");
    }
    stop(*reason);
  }
  any_peer_is_done_ = true;
  if (is_last_word(reason)) {
    note_last_word(link);
  }
}

void Termination::note_last_word(Link& link) {
  link.has_ended = true;
  links_.send_ack_if_due(link);  // The neighbour is waiting for this ack before it leaves.
}

void Termination::announce(ReliableMessage news) {
  news_ = std::move(news);
  ++news_count_;
  released_ = 0;
  for (Link& link : links_.all()) {
    inform(link);
  }
}

void Termination::inform(Link& link) {
  if (link.works() && link.news_sent < news_count_) {
    link.news_sent = news_count_;
    links_.send(link, news_);
  }
}

void Termination::stop_awaiting_lost_peers() {
  for (Link& link : links_.all()) {
    link.is_awaited = false;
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
  if (link.is_awaited && !link.has_ended && !link.is_banned) {
    return false;
  }
  return !link.works() || (link.up ? link.has_ended && link.all_delivered()
                                   : link.has_ended || stop_reason_.has_value());
}

}  // namespace hearsay::internal
