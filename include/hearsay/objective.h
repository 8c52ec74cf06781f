#pragma once

#include <functional>

#include <Eigen/Core>

#include "hearsay/basics.h"

namespace hearsay {

using Point = Eigen::Ref<const Eigen::VectorXd>;
using Gradient = Eigen::Ref<Eigen::VectorXd>;

/// A convex function of the user's own: the mean of one term for each node. The job's constraint
/// applies to it, and so do its penalties, which here are zero by default.
struct Objective {
  Eigen::Index dimension = 0;

  /// Returns the node's term at `x`, and sets a subgradient, which comes in as zeros. Calls for
  /// different nodes may overlap. If it throws, that node fails with the message.
  std::function<double(NodeId node, const Point& x, Gradient subgradient)> evaluate{};

  /// Rough sizes, from which steps are chosen: the solution's distance from zero, and the length of
  /// a subgradient. The default method needs only the first, and only to a factor of ten or so.
  double distance = 1;
  double slope = 1;
};

}  // namespace hearsay
