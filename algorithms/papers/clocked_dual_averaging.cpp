#include "algorithms/papers/clocked_dual_averaging.h"

namespace hearsay::internal {

ClockedDualAveraging::ClockedDualAveraging(const NodeSetup& setup, const Shard& shard,
                                           const Schema& schema)
    : RoundMethod(setup, shard, schema, DualAveraging::tune(setup, schema)),
      default_epochs_(static_cast<double>(tuning().rounds) * RoundMethod::hints().turn_rows /
                      shard_rows(setup, schema)),
      dual_(problem().zeros()),
      point_(geometry().start()),
      mean_(point_),
      random_(setup.seed, Random::Stream::gossip, setup.id),
      partners_(setup.neighbours()) {}

SchedulingHints ClockedDualAveraging::hints() const {
  return {.default_epochs = default_epochs_,
          .turn_rows = RoundMethod::hints().turn_rows,
          .clock_hz = setup().algorithm.clock_hz};
}

Turn ClockedDualAveraging::take_turn(Outbox<Message>& outbox) {
  if (ticks_ > 0) {
    geometry().primal_from_dual(dual_, step(ticks_), point_);
  }
  ++ticks_;
  const Turn turn = take_gradient(point_, gradient_);
  mean_.add(point_);
  dual_ += gradient_;

  // Each unanswered request takes half of z away, so more than two would overshoot.
  const auto open_exchanges = std::ranges::count_if(
      awaiting_reply_, [this](NodeId peer) { return std::ranges::binary_search(partners_, peer); });
  if (!partners_.empty() && open_exchanges < 2) {
    const NodeId partner = partners_[random_.below(partners_.size())];
    if (awaiting_reply_.insert(partner).second) {
      outbox.send(partner, ExchangeRequest{{ticks_, dual_}});
    }
  }
  return turn;
}

void ClockedDualAveraging::on(NodeId from, ExchangeRequest request, Outbox<Message>& outbox) {
  check_shape(request.value, dual_);
  if (std::exchange(is_catching_up_, false) && request.round > ticks_) {
    // The others' z is a sum over more ticks, so the step that suits this node's would be too long.
    ticks_ = request.round;
    dual_ = request.value;
  }
  request.value = (request.value - dual_) / 2;
  dual_ += request.value;
  outbox.send(from, ExchangeReply{std::move(request)});
}

void ClockedDualAveraging::on(NodeId from, const ExchangeReply& reply,
                              Outbox<Message>& /*outbox*/) {
  check_shape(reply.value, dual_);
  if (awaiting_reply_.erase(from) == 0) {
    throw BadMessage("its reply matches no exchange request");
  }
  dual_ -= reply.value;
}

void ClockedDualAveraging::on_peer(NodeId peer, PeerNews news) {
  update_partners(partners_, peer, news);
  if (news == PeerNews::restarted) {
    awaiting_reply_.erase(peer);
  }
}

}  // namespace hearsay::internal
