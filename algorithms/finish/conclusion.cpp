#include "algorithms/finish/conclusion.h"

#include <algorithm>
#include <functional>

#include "algorithms/model/loss.h"

namespace hearsay::internal {

bool Measurement::covers(NodeId node) const {
  return !std::ranges::binary_search(missing, node, {}, &Absence::node);
}

const Scores* Assessment::of_node(NodeId node) const {
  const auto found = std::ranges::find(nodes, node, &NodeScores::node);
  return found == nodes.end() ? nullptr : &found->scores;
}

bool Conclusion::is_valid(std::size_t classes, Eigen::Index columns, NodeId nodes) const {
  const Eigen::Index outputs = outputs_for(classes);
  const Assessment& assessment = measurement.assessment;
  const auto fits = [classes](const std::optional<Scores>& scores) {
    return !scores || scores->fits(classes);
  };
  const Doubles& errors = inference.errors;
  if (!fits(assessment.training) || !fits(assessment.holdout) ||
      !std::ranges::all_of(assessment.nodes, fits, &NodeScores::scores) ||
      (!baseline.empty() && std::ssize(baseline) != outputs) ||
      (errors.size() > 0 && (errors.rows() != outputs || errors.cols() != columns))) {
    return false;
  }
  const std::vector<Absence>& missing = measurement.missing;
  return (!has_model() || (parameters.rows() == outputs && parameters.cols() == columns &&
                           parameters.cast<float>().allFinite())) &&
         measurement.ending <= Ending::no_progress && missing.size() < nodes &&
         std::ranges::adjacent_find(missing, std::greater_equal{}, &Absence::node) ==
             missing.end() &&
         (missing.empty() || missing.back().node < nodes);
}

}  // namespace hearsay::internal
