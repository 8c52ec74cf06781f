#include "algorithms/papers/clocked_dual_averaging.h"

namespace hearsay::internal {

ClockedDualAveraging::ClockedDualAveraging(const NodeSetup& setup, Dataset shard,
                                           const Schema& schema)
    : RoundMethod(setup, shard, schema, DualAveraging::tune(setup, schema)),
      default_epochs_(static_cast<double>(tuning().rounds) * RoundMethod::plan().turn_rows /
                      shard_rows(setup, schema)),
      dual_(problem().zeros()),
      point_(geometry().start()),
      mean_(point_),
      random_(setup.seed, Random::Stream::gossip, setup.id),
      partners_(setup.neighbours()) {}

SchedulingHints ClockedDualAveraging::plan() const {
  return {.default_epochs = default_epochs_,
          .turn_rows = RoundMethod::plan().turn_rows,
          .clock_hz = setup().algorithm.clock_hz};
}

Turn ClockedDualAveraging::take_turn(Outbox<Message>& outbox) {
  if (ticks_ > 0) {
    geometry().locate(dual_, step(ticks_), point_);
  }
  ++ticks_;
  const Turn turn = take_gradient(point_, gradient_);
  mean_.add(point_);
  dual_ += gradient_;

  // Each open offer takes half of z away, so more than two would overshoot.
  const auto open_offers = std::ranges::count_if(
      offered_to_, [this](NodeId peer) { return std::ranges::binary_search(partners_, peer); });
  if (!partners_.empty() && open_offers < 2) {
    const NodeId partner = partners_[random_.below(partners_.size())];
    if (offered_to_.insert(partner).second) {
      outbox.send(partner, Offer{{ticks_, dual_}});
    }
  }
  return turn;
}

void ClockedDualAveraging::on(NodeId from, Offer offer, Outbox<Message>& outbox) {
  check_shape(offer.value, dual_);
  if (std::exchange(is_catching_up_, false) && offer.round > ticks_) {
    // The others' z is a sum over more ticks, so the step that suits this node's would be too long.
    ticks_ = offer.round;
    dual_ = offer.value;
  }
  offer.value = (offer.value - dual_) / 2;
  dual_ += offer.value;
  outbox.send(from, Moved{std::move(offer)});
}

void ClockedDualAveraging::on(NodeId from, const Moved& moved, Outbox<Message>& /*outbox*/) {
  check_shape(moved.value, dual_);
  if (offered_to_.erase(from) == 0) {
    throw BadMessage("it answered an offer that was not made");
  }
  dual_ -= moved.value;
}

void ClockedDualAveraging::on_peer(NodeId peer, PeerNews news) {
  update_partners(partners_, peer, news);
  if (news == PeerNews::restarted) {
    offered_to_.erase(peer);
  }
}

}  // namespace hearsay::internal
