#include "actors/node/termination.h"

#include <utility>

#include "net/codec.h"

namespace hearsay::internal {

void Termination::say_done() {
  for (Link& link : links_.all()) {
    say(link, {MessageType::done, nullptr});
  }
}

void Termination::stop(StopReason reason) {
  if (!stop_reason_) {
    stop_reason_ = reason;
    parted_ = 0;
    for (Link& link : links_.all()) {
      say_stop(link);
    }
  }
}

void Termination::hear(Link& link, const ReliableMessage& letter) {
  if (letter.topic == MessageType::stop) {
    const auto reason = net::decode<StopReason>(*letter.body);
    if (reason >= StopReason::failed) {
      throw net::WireError("it stopped for an unknown reason");
    }
    stop(reason);
  }
  link.has_ended = has_one_ended_ = true;
  links_.tick(link);  // The neighbour is waiting for this receipt in order to leave.
}

void Termination::on_restart(Link& link) {
  parted_ = 0;
  if (stop_reason_) {
    say_stop(link);
  }
}

bool Termination::may_leave() {
  const std::vector<Link>& links = links_.all();
  while (parted_ < links.size() && has_parted(links[parted_])) {
    ++parted_;
  }
  return parted_ == links.size();
}

// A stop reaches every node along some path, but a neighbour that is still at work may need this
// node's letters, even if its link has yet to come up.
bool Termination::has_parted(const Link& link) const {
  return !link.works() || (link.up ? link.has_ended && link.all_delivered()
                                   : link.has_ended || stop_reason_.has_value());
}

// Nodes that are out of reach may be doing better, and must not be stopped if they come back.
void Termination::say(Link& link, ReliableMessage letter) {
  if (link.works()) {
    links_.send(link, std::move(letter));
  }
}

void Termination::say_stop(Link& link) {
  say(link, {MessageType::stop, net::encode_shared(stop_reason_.value())});
}

}  // namespace hearsay::internal
