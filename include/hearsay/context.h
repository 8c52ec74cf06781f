#pragma once

#include <span>

#include "hearsay/objective.h"

namespace hearsay {

/// The basic services that a node offers to an algorithm. methods::Environment has the rest.
///
/// A point is a model as one vector. By default it is expressed over standardised features, so that
/// one step size suits most data. If `algorithm.step` is set, or the job has an Objective, it holds
/// the raw weights instead: one output after another, each with its intercept last.
class Context {
 public:
  Context() = default;
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  virtual ~Context() = default;

  /// This node's id.
  [[nodiscard]] virtual NodeId id() const = 0;
  /// The number of nodes in the job.
  [[nodiscard]] virtual NodeId nodes() const = 0;

  /// The neighbours that are reachable now, in ascending order.
  [[nodiscard]] virtual std::span<const NodeId> neighbours() const = 0;

  /// The number of entries in a point or a gradient.
  [[nodiscard]] virtual Eigen::Index dimension() const = 0;

  /// Writes to `subgradient` a subgradient at `x` of this node's part of the objective, estimated
  /// on the node's next `rows` rows. Returns the mean loss on those rows. The job's objective is
  /// the mean of the nodes' parts.
  virtual double gradient(const Point& x, std::size_t rows, Gradient subgradient) = 0;

  /// Replaces `x` with the nearest point that satisfies the job's constraint.
  virtual void project(Gradient x) const = 0;

  /// Returns a random number from 0 to `bound` - 1. The job's seed determines the sequence.
  virtual std::size_t random_below(std::size_t bound) = 0;
};

}  // namespace hearsay
