#include "algorithms/async/push_sum.h"

#include <algorithm>

#include "algorithms/invariant.h"
#include "algorithms/model/errors.h"

namespace hearsay::internal {
namespace {

/// Calls visit(ours, theirs) for each field.
void for_each_field(Estimates& ours, auto& theirs, auto visit) {
  visit(ours.dual, theirs.dual);
  visit(ours.mean_gradient, theirs.mean_gradient);
  visit(ours.average, theirs.average);
  visit(ours.step_sum, theirs.step_sum);
  visit(ours.square_sum, theirs.square_sum);
  visit(ours.turns, theirs.turns);
}

float part_of(double weight, double whole) { return static_cast<float>(weight / whole); }

void merge_into(Mass& pool, const Mass& mass) {
  pool.weight += mass.weight;
  const float part = part_of(mass.weight, pool.weight);
  for_each_field(pool.estimates, mass.estimates,
                 [&](auto& ours, const auto& theirs) { ours += part * (theirs - ours); });
}

}  // namespace

Estimates Estimates::zeros(Eigen::Index outputs, Eigen::Index columns) {
  const auto zero = Matrix::Zero(outputs, columns);
  return {zero, zero, zero};
}

Estimates& Estimates::operator+=(const Estimates& other) {
  for_each_field(*this, other, [](auto& ours, const auto& theirs) { ours += theirs; });
  return *this;
}

bool PushSum::awaits_reply_from(NodeId peer) const {
  const auto known = peers_.find(peer);
  return known != peers_.end() && known->second.unanswered_weight > 0;
}

Estimates PushSum::total_estimates() const {
  Mass all = local_;
  for (const auto& [peer, request] : pending_) {
    merge_into(all, request);
  }
  return std::move(all.estimates);
}

void PushSum::add(const Estimates& change) {
  own_gradient_ += change.mean_gradient;
  local_.estimates += change;
  for (auto& [peer, request] : pending_) {
    request.estimates += change;
  }
}

std::optional<Mass> PushSum::begin_exchange(NodeId peer) {
  HEARSAY_ASSERT(!awaits_reply_from(peer));
  if (pending_.size() == max_pending) {
    return std::nullopt;
  }
  const std::uint32_t sent_weight = local_.weight / 2;
  local_.weight -= sent_weight;
  peers_[peer].unanswered_weight = sent_weight;
  const Mass& request = pending_[peer] = {local_.estimates, sent_weight, generation_};
  HEARSAY_ASSERT(is_weight_conserved());
  return request;
}

// The sender keeps as much weight as it sends, so two nodes with no other exchange pending both end
// at their mean.
void PushSum::average_with(NodeId peer, Mass& request) {
  check(request);
  advance_generation(request.generation);
  // The mean gradient is not averaged across generations, nor with a peer that is away: that peer
  // may never be reported lost again, so no new generation would make up for what it took.
  if (request.generation != generation_ || peers_[peer].away) {
    // Averaging two equal values changes nothing.
    request.estimates.mean_gradient = local_.estimates.mean_gradient;
  }
  request.generation = generation_;
  const double swapped = std::min<double>(request.weight, local_.weight / 2.0);
  const float their_part = part_of(swapped, request.weight);
  const float ours_for_theirs = part_of(request.weight, local_.weight);
  for_each_field(local_.estimates, request.estimates, [&](auto& ours, auto& theirs) {
    theirs = their_part * (ours - theirs);
    ours -= ours_for_theirs * theirs;
  });
}

void PushSum::complete_exchange(NodeId peer, Mass reply) {
  check(reply);
  if (peers_[peer].unanswered_weight != reply.weight) {
    throw BadMessage("its reply matches no exchange request");
  }
  peers_[peer].unanswered_weight = 0;
  advance_generation(reply.generation);
  if (reply.generation != generation_) {
    reply.estimates.mean_gradient.setZero();
  }
  const bool was_reclaimed = !pending_.contains(peer);
  reclaim(peer);
  // A late reply may have more weight than is free, so it is spread over the pending requests too.
  const float part = part_of(reply.weight, was_reclaimed ? node_weight : local_.weight);
  const auto apply_to = [&](Mass& mass) {
    for_each_field(mass.estimates, reply.estimates,
                   [&](auto& ours, const auto& change) { ours += part * change; });
  };
  apply_to(local_);
  for (auto request = pending_.begin(); was_reclaimed && request != pending_.end(); ++request) {
    apply_to(request->second);
  }
}

void PushSum::adopt(const Mass& request) {
  HEARSAY_ASSERT(pending_.empty());
  check(request);
  Matrix mean_gradient = std::move(local_.estimates.mean_gradient);
  local_.estimates = request.estimates;
  local_.estimates.mean_gradient = std::move(mean_gradient);
}

void PushSum::set_away(NodeId peer, bool away) {
  reclaim(peer);
  if (!std::exchange(peers_[peer].away, away) && away) {
    advance_generation(generation_ + 1);
  }
}

void PushSum::forget(NodeId peer) {
  const bool was_away = peers_[peer].away;
  set_away(peer, true);
  peers_[peer] = {.away = was_away};
}

void PushSum::check(const Mass& mass) const {
  const Estimates& theirs = mass.estimates;
  const Matrix& shape = local_.estimates.dual;
  for (const Matrix* matrix : {&theirs.dual, &theirs.mean_gradient, &theirs.average}) {
    if (matrix->rows() != shape.rows() || matrix->cols() != shape.cols()) {
      throw BadMessage("its model has other dimensions");
    }
  }
  if (mass.weight == 0 || mass.weight > node_weight / 2) {
    throw BadMessage("its weight is out of range");
  }
}

/// Does nothing unless `generation` is later than the current one.
void PushSum::advance_generation(std::uint64_t generation) {
  if (generation <= generation_) {
    return;
  }
  generation_ = generation;
  local_.estimates.mean_gradient = own_gradient_;
  for (auto& [peer, request] : pending_) {
    request.estimates.mean_gradient = own_gradient_;
  }
}

void PushSum::reclaim(NodeId peer) {
  if (const auto request = pending_.extract(peer)) {
    merge_into(local_, request.mapped());
  }
  HEARSAY_ASSERT(is_weight_conserved());
}

bool PushSum::is_weight_conserved() const {
  std::uint32_t total = local_.weight;
  for (const auto& [peer, request] : pending_) {
    total += request.weight;
  }
  return total == node_weight;
}

}  // namespace hearsay::internal
