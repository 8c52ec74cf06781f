#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "algorithms/algorithm.h"

namespace hearsay {

struct Work {
  std::uint64_t rows = 0;
  std::uint64_t steps = 0;

  void serialize(auto& archive) { archive(rows, steps); }
};

/// Decides when the network has done enough, without anyone in charge of counting. Each node counts
/// its own work and passes on the highest count it has heard for every other. The total can lag but
/// never lead, so the job never stops short.
class Budget {
 public:
  Budget(const StopOptions& options, NodeId id, NodeId nodes);

  /// Call once the size of the data is known. Until then the budget is not spent.
  void open(std::uint64_t rows_per_epoch, double default_epochs);

  void count(const Turn& turn);

  /// Throws net::WireError for a tally of the wrong length.
  void hear(const std::vector<Work>& tally);

  [[nodiscard]] const std::vector<Work>& tally() const { return tally_; }
  [[nodiscard]] const Work& own() const { return tally_[id_]; }

  /// 1 or more once the epochs or the rounds are spent, or the seconds given here.
  [[nodiscard]] double fraction_spent(double seconds) const;

 private:
  StopOptions options_;
  NodeId id_;
  std::optional<double> row_limit_;
  std::vector<Work> tally_;
};

}  // namespace hearsay
