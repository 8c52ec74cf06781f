#include "actors/protocol/budget.h"

#include <algorithm>

#include "net/bytes.h"

namespace hearsay {

Budget::Budget(const StopOptions& options, NodeId id, NodeId nodes)
    : options_(options), id_(id), tally_(nodes) {}

void Budget::open(std::uint64_t rows_per_epoch, double default_epochs) {
  if (options_.epochs || !(options_.rounds || options_.seconds)) {
    row_limit_ = options_.epochs.value_or(default_epochs) * static_cast<double>(rows_per_epoch);
  }
}

void Budget::count(const Turn& turn) {
  tally_[id_].rows += turn.rows;
  tally_[id_].steps += turn.steps;
}

void Budget::hear(const std::vector<Work>& tally) {
  if (tally.size() != tally_.size()) {
    throw net::WireError("it counts another number of nodes");
  }
  for (std::size_t node = 0; node < tally.size(); ++node) {
    tally_[node].rows = std::max(tally_[node].rows, tally[node].rows);
    tally_[node].steps = std::max(tally_[node].steps, tally[node].steps);
  }
}

double Budget::fraction_spent(double seconds) const {
  double rows = 0;
  double steps = 0;
  for (const Work& work : tally_) {
    rows += static_cast<double>(work.rows);
    steps += static_cast<double>(work.steps);
  }
  const double rounds = steps / static_cast<double>(tally_.size());
  return std::max({row_limit_ ? rows / *row_limit_ : 0,
                   options_.rounds ? rounds / static_cast<double>(*options_.rounds) : 0,
                   options_.seconds ? seconds / *options_.seconds : 0});
}

}  // namespace hearsay
