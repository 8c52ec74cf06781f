#include "hearsay/methods/exchange.h"

#include <algorithm>

#include "algorithms/graph/mixing.h"
#include "algorithms/rounds/random_links.h"
#include "hearsay/error.h"

namespace hearsay::methods {
namespace {

/// A neighbour waits for this node too, so it is ahead by at most the delays there and back.
std::size_t max_rounds_ahead(const Network& network) {
  return 2 +
         std::min<std::size_t>(network.total_delay(), std::size_t{2} * internal::Mixing::max_delay);
}

}  // namespace

Exchange::Exchange(const Environment& node, const Matrix& start, LinkChoice links)
    : setup_(node.setup()),
      group_(node.group()),
      links_(group_.is_whole ? links : LinkChoice::all),
      start_(setup_.network.total_delay() > 0 ? start : Matrix()),
      inbox_(group_.neighbours, start, max_rounds_ahead(setup_.network)) {}

// A neighbour that gives this node no weight is sent the value too, so it cannot run far ahead.
void Exchange::begin(const Matrix& value, Outbox<RoundMessageVariant>& outbox, bool disagrees) {
  inbox_.require_shape(value);
  ++round_;
  own_ = value;
  mixed_ = own_;
  next_slot_ = 0;
  largest_square_gap_ = 0;
  received_disagreement_ = false;
  std::vector<NodeId> receivers;
  for (std::size_t slot = 0; slot < group_.neighbours.size(); ++slot) {
    if (uses(slot)) {
      receivers.push_back(group_.neighbours[slot]);
    }
  }
  outbox.send_to_all(receivers, RoundMessage{round_, own_, disagrees});
}

// Written as steps towards each neighbour, so that rounding cannot make a row sum to more than 1.
bool Exchange::gather() {
  awaited_.reset();
  for (; next_slot_ < group_.row.size(); ++next_slot_) {
    const InEdge in_edge = group_.row[next_slot_];
    const auto weight =
        static_cast<float>(links_ == LinkChoice::random_edge ? 0.5 : in_edge.weight);
    if (!uses(next_slot_)) {
      continue;
    }
    if (round_ <= in_edge.delay) {
      mixed_ += weight * (start_ - own_);
      continue;
    }
    if (!inbox_.has(next_slot_)) {
      awaited_ = inbox_.sender(next_slot_);
      return false;
    }
    RoundMessage message = inbox_.take(next_slot_, round_ - in_edge.delay);
    message.value -= own_;
    mixed_ += weight * message.value;
    largest_square_gap_ = std::max<double>(largest_square_gap_, message.value.square().sum());
    received_disagreement_ = received_disagreement_ || message.disagrees;
  }
  return true;
}

bool Exchange::uses(std::size_t slot) const {
  return links_ == LinkChoice::all ||
         internal::is_link_used(setup_, links_, round_, group_.neighbours[slot]);
}

void require_doubly_stochastic(const Setup& setup) {
  if (!setup.network.is_doubly_stochastic()) {
    throw InputError("the columns of network.weights do not sum to 1, which would bias " +
                     setup.algorithm.name + "; dual-averaging corrects for such a matrix");
  }
}

}  // namespace hearsay::methods
