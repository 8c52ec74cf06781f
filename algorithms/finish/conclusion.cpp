#include "algorithms/finish/conclusion.h"

#include <algorithm>
#include <functional>

namespace hearsay::internal {

bool Measurement::covers(NodeId node) const {
  return !std::ranges::binary_search(missing, node, {}, &Absence::node);
}

bool Conclusion::is_valid(Eigen::Index outputs, Eigen::Index columns, NodeId nodes) const {
  const std::vector<Absence>& missing = measurement.missing;
  return (!has_model() || (parameters.rows() == outputs && parameters.cols() == columns &&
                           parameters.cast<float>().allFinite())) &&
         measurement.ending <= Ending::no_progress && missing.size() < nodes &&
         std::ranges::adjacent_find(missing, std::greater_equal{}, &Absence::node) ==
             missing.end() &&
         (missing.empty() || missing.back().node < nodes);
}

}  // namespace hearsay::internal
