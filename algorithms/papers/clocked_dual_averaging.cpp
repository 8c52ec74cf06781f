#include "algorithms/papers/clocked_dual_averaging.h"

namespace hearsay::methods::papers {

ClockedDualAveraging::ClockedDualAveraging(Environment& node)
    : RoundMethod(node, DualAveraging::tune(node)),
      default_epochs_(static_cast<double>(tuning().rounds) * RoundMethod::hints().turn_rows /
                      node.setup().shard_rows),
      dual_(node.zeros()),
      point_(node.start()),
      mean_(point_) {}

Hints ClockedDualAveraging::hints() const {
  return {.default_epochs = default_epochs_,
          .turn_rows = RoundMethod::hints().turn_rows,
          .clock_hz = setup().algorithm.clock_hz};
}

void ClockedDualAveraging::take_turn(Outbox<Message>& outbox) {
  if (ticks_ > 0) {
    node().primal_from_dual(dual_, step(ticks_), point_);
  }
  ++ticks_;
  take_gradient(point_, gradient_);
  mean_.add(point_);
  dual_ += gradient_;

  const std::span partners = node().neighbours();
  // Each unanswered request takes half of z away, so more than two would overshoot.
  const auto open_exchanges = std::ranges::count_if(
      awaiting_reply_, [&](NodeId peer) { return std::ranges::binary_search(partners, peer); });
  if (!partners.empty() && open_exchanges < 2) {
    const NodeId partner = partners[node().random_below(partners.size())];
    if (awaiting_reply_.insert(partner).second) {
      outbox.send(partner, ExchangeRequest{{ticks_, dual_}});
    }
  }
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

// A checkpoint does not keep the point.
void ClockedDualAveraging::on_resume(Outbox<Message>& /*outbox*/) {
  if (ticks_ > 0) {
    node().primal_from_dual(dual_, step(ticks_), point_);
  }
}

void ClockedDualAveraging::on_peer(NodeId peer, PeerNews news, Outbox<Message>& /*outbox*/) {
  if (news == PeerNews::restarted) {
    awaiting_reply_.erase(peer);
  }
}

}  // namespace hearsay::methods::papers
