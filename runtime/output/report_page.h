#pragma once

#include <string>
#include <vector>

#include "runtime/summary.h"

namespace hearsay::internal {

/// A larger network's report shows its first nodes.
inline constexpr NodeId most_nodes_in_report = 256;

/// One node's training loss against time, thinned so that any length of run takes bounded memory.
class LossCurve {
 public:
  struct Point {
    double seconds = 0;
    double loss = 0;
  };

  void add(const NodeProgress& progress);
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }

 private:
  std::vector<Point> points_;
  std::size_t offered_ = 0;
  std::size_t keep_every_ = 1;
};

/// The text of report.html: one page that needs nothing else.
std::string report_page(const Summary& summary, const Job& job,
                        const std::vector<LossCurve>& curves);

}  // namespace hearsay::internal
