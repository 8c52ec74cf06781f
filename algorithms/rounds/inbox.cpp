#include "hearsay/methods/inbox.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "algorithms/graph/graph.h"

namespace hearsay::methods {
namespace {

constexpr const char* wrong_shape = "its model has other dimensions";

}  // namespace

Inbox::Inbox(std::vector<NodeId> senders, const Matrix& shape, std::size_t capacity)
    : senders_(std::move(senders)),
      queues_(senders_.size()),
      rows_(shape.rows()),
      columns_(shape.cols()),
      capacity_(capacity) {
  if (capacity_ == 0 || !std::ranges::is_sorted(senders_)) {
    throw std::invalid_argument("an Inbox needs ascending senders, and a capacity above 0");
  }
}

void Inbox::require_shape(const Matrix& own) const {
  if (own.rows() != rows_ || own.cols() != columns_) {
    throw std::invalid_argument(fmt::format("a value to average is {} by {}, not {} by {}",
                                            own.rows(), own.cols(), rows_, columns_));
  }
}

void Inbox::put(NodeId from, RoundMessage message) {
  const auto slot = internal::position_of(from, senders_);
  if (!slot) {
    throw BadMessage("it sent a message that this node does not expect from it");
  }
  if (message.value.rows() != rows_ || message.value.cols() != columns_) {
    throw BadMessage(wrong_shape);
  }
  if (queues_[*slot].size() == capacity_) {
    throw BadMessage("it is further ahead than the method allows");
  }
  queues_[*slot].push_back(std::move(message));
}

RoundMessage Inbox::take(std::size_t slot, std::uint64_t round) {
  if (!has(slot)) {
    throw std::logic_error("Inbox::take() was called on an empty slot");
  }
  std::vector<RoundMessage>& queue = queues_[slot];
  RoundMessage message = std::move(queue.front());
  queue.erase(queue.begin());
  if (message.round != round) {
    throw BadMessage(fmt::format("it sent round {} where round {} was due", message.round, round),
                     senders_[slot]);
  }
  return message;
}

void check_shape(const Matrix& theirs, const Matrix& ours) {
  if (theirs.rows() != ours.rows() || theirs.cols() != ours.cols()) {
    throw BadMessage(wrong_shape);
  }
}

}  // namespace hearsay::methods
