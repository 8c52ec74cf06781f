#include "actors/protocol/budget.h"

#include <algorithm>
#include <limits>

#include <fmt/format.h>

#include "algorithms/invariant.h"
#include "net/bytes.h"

namespace hearsay::internal {

Budget::Budget(const StopOptions& options, NodeId id, NodeId nodes)
    : options_(options), id_(id), nodes_(nodes) {}

void Budget::open(std::uint64_t rows_per_epoch, const SchedulingHints& hints) {
  HEARSAY_ASSERT(work_counters_.empty() && !row_limit_);
  if (hints.in_rounds) {
    return;
  }
  if (options_.epochs || !(options_.rounds || options_.seconds)) {
    row_limit_ =
        options_.epochs.value_or(hints.default_epochs) * static_cast<double>(rows_per_epoch);
  }
  work_counters_.resize(nodes_ <= max_nodes_counted_in_full ? nodes_ : sample_size);
  for (std::size_t entry = 0; entry < work_counters_.size(); ++entry) {
    if (entry * nodes_ / work_counters_.size() == id_) {
      own_entry_ = entry;
    }
  }
  HEARSAY_ASSERT(work_counters_.size() < nodes_ || own_entry_ == id_);
}

void Budget::restore(Work own, const std::vector<Work>& work_counters) {
  HEARSAY_ASSERT(own_.rows == 0 && own_.steps == 0);
  own_ = own;
  if (work_counters.size() == work_counters_.size()) {
    merge(work_counters);
  }
}

void Budget::count(const Turn& turn) {
  own_.rows += turn.rows;
  own_.steps += turn.steps;
  if (own_entry_) {
    raise(*own_entry_, own_);
  }
}

void Budget::merge(const std::vector<Work>& work_counters) {
  if (work_counters.empty() || work_counters_.empty()) {
    return;
  }
  if (work_counters.size() != work_counters_.size()) {
    throw net::WireError(fmt::format("it sent work counters for {} nodes, but {} were expected",
                                     work_counters.size(), work_counters_.size()));
  }
  for (std::size_t entry = 0; entry < work_counters.size(); ++entry) {
    raise(entry, work_counters[entry]);
  }
  if (own_entry_) {
    // Other nodes may know of work that an earlier incarnation of this node did.
    own_ = work_counters_[*own_entry_];
  }
}

void Budget::raise(std::size_t entry, Work work) {
  Work& known = work_counters_[entry];
  work = {std::max(known.rows, work.rows), std::max(known.steps, work.steps)};
  counted_rows_ += static_cast<double>(work.rows - known.rows);
  counted_steps_ += static_cast<double>(work.steps - known.steps);
  known = work;
}

double Budget::turns_each(double turn_rows) const {
  constexpr double unlimited = std::numeric_limits<double>::infinity();
  return std::min(row_limit_.value_or(unlimited) / nodes_ / turn_rows,
                  options_.rounds ? static_cast<double>(*options_.rounds) : unlimited);
}

std::uint64_t Budget::fewest_rows() const {
  return work_counters_.empty() ? own_.rows
                                : std::ranges::min(work_counters_, {}, &Work::rows).rows;
}

std::vector<NodeId> Budget::nodes_yet_to_work() const {
  std::vector<NodeId> nodes;
  for (std::size_t entry = 0; entry < work_counters_.size(); ++entry) {
    if (work_counters_[entry].steps == 0 && entry != own_entry_) {
      nodes.push_back(static_cast<NodeId>(entry * nodes_ / work_counters_.size()));
    }
  }
  return nodes;
}

double Budget::fraction_spent(double seconds) const {
  const double entries = std::max(1.0, static_cast<double>(work_counters_.size()));
  // This node's own work is a lower bound, in case every sampled node is lost.
  const double rows = std::max(counted_rows_ * (nodes_ / entries), static_cast<double>(own_.rows));
  const double steps = std::max(counted_steps_ / entries, static_cast<double>(own_.steps) / nodes_);
  const bool counts_rounds = options_.rounds && !work_counters_.empty();
  return std::max({row_limit_ ? rows / *row_limit_ : 0,
                   counts_rounds ? steps / static_cast<double>(*options_.rounds) : 0,
                   options_.seconds ? seconds / *options_.seconds : 0});
}

}  // namespace hearsay::internal
