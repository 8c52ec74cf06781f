#pragma once

#include <functional>

#include <Eigen/Core>

#include "hearsay/basics.h"

namespace hearsay {

/// A read-only view of a vector of model parameters.
using Point = Eigen::Ref<const Eigen::VectorXd>;
/// A writable view of a vector of the same size.
using Gradient = Eigen::Ref<Eigen::VectorXd>;

/// A custom convex function for a job to minimise, defined as the mean of one term per node. The
/// job's constraint and penalties apply to it, but the penalties default to zero.
struct Objective {
  Eigen::Index dimension = 0;  ///< The number of variables.

  /// Returns the value of `node`'s term at `x`, and writes a subgradient to `subgradient`, which is
  /// all zeros on entry. Calls for different nodes may run concurrently. If it throws, that node
  /// fails and reports the exception's message as the cause.
  std::function<double(NodeId node, const Point& x, Gradient subgradient)> evaluate{};

  /// Rough scales from which step sizes are chosen: `distance` is the norm of the solution, and
  /// `slope` is the norm of a subgradient. The default algorithm uses only `distance`, and needs it
  /// only to within a factor of about ten.
  double distance = 1;
  double slope = 1;
};

}  // namespace hearsay
