#include "algorithms/rounds/exchange.h"

#include <algorithm>

#include "algorithms/rounds/link_lottery.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

/// A neighbour waits for this node too, so it is ahead by at most the delays there and back.
std::size_t longest_lead(const Mixing& mixing) {
  return 2 + std::min<std::size_t>(mixing.total_delay(), std::size_t{2} * Mixing::longest_delay);
}

}  // namespace

Exchange::Exchange(const NodeSetup& setup, const Group& group, const Matrix& start,
                   LinkChoice links)
    : setup_(setup),
      group_(group),
      links_(group.is_whole ? links : LinkChoice::all),
      start_(setup.network->mixing().total_delay() > 0 ? start : Matrix()),
      inbox_(group.neighbours, start, longest_lead(setup.network->mixing())) {}

// A neighbour that gives this node no weight is sent the value too, to keep the lead bounded.
void Exchange::begin(const Matrix& value, Outbox<ShareMessage>& outbox, bool unsettled) {
  ++round_;
  own_ = value;
  mixed_ = own_;
  next_slot_ = 0;
  largest_square_gap_ = 0;
  heard_unsettled_ = false;
  bool sent = false;
  for (std::size_t slot = 0; slot < group_.neighbours.size(); ++slot) {
    if (uses(slot) && std::exchange(sent, true)) {
      outbox.also_send(group_.neighbours[slot]);
    } else if (uses(slot)) {
      outbox.send(group_.neighbours[slot], Share{round_, own_, unsettled});
    }
  }
}

// Written as steps towards each neighbour, so that rounding cannot make a row sum to more than 1.
bool Exchange::gather() {
  for (; next_slot_ < group_.row.size(); ++next_slot_) {
    const Hearing hearing = group_.row[next_slot_];
    const auto weight =
        static_cast<float>(links_ == LinkChoice::random_edge ? 0.5 : hearing.weight);
    if (!uses(next_slot_)) {
      continue;
    }
    if (round_ <= hearing.delay) {
      mixed_ += weight * (start_ - own_);
      continue;
    }
    if (!inbox_.has(next_slot_)) {
      return false;
    }
    Share share = inbox_.take(next_slot_, round_ - hearing.delay);
    share.value -= own_;
    mixed_ += weight * share.value;
    largest_square_gap_ = std::max<double>(largest_square_gap_, share.value.square().sum());
    heard_unsettled_ = heard_unsettled_ || share.unsettled;
  }
  return true;
}

bool Exchange::uses(std::size_t slot) const {
  return links_ == LinkChoice::all || is_link_used(setup_, links_, round_, group_.neighbours[slot]);
}

void require_doubly_stochastic(const NodeSetup& setup) {
  if (!setup.network->mixing().is_doubly_stochastic()) {
    throw InputError("the columns of network.weights do not sum to 1, which would bias " +
                     setup.algorithm.name + "; dual-averaging corrects for such a matrix");
  }
}

}  // namespace hearsay::internal
