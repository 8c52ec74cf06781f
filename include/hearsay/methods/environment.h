#pragma once

#include "hearsay/context.h"
#include "hearsay/methods/matrix.h"
#include "hearsay/methods/setup.h"
#include "hearsay/methods/tuning.h"

namespace hearsay::methods {

struct LossSum {
  std::uint64_t rows = 0;
  double loss = 0;  ///< Summed over those rows.
};

/// Everything that a node offers to its method. A point here is a Matrix, in the same coordinates
/// as Context's vectors. A function that is given a matrix of another shape throws.
class Environment : public Context {
 public:
  [[nodiscard]] virtual const Setup& setup() const = 0;

  /// It changes only for a method that has regroup(), just before that is called.
  [[nodiscard]] virtual const Group& group() const = 0;

  // Time.

  /// The seconds since the job began to train. They are virtual in a simulation.
  [[nodiscard]] virtual double now() const = 0;

  /// Has on_timer(`timer`) called once, after `seconds`. It replaces any pending timer of that
  /// number. Up to 1,024 may be pending, and a checkpoint keeps none.
  virtual void set_timer(int timer, double seconds) = 0;
  virtual void cancel_timer(int timer) = 0;

  // This node's part of the objective. The job's objective is the mean of the nodes' parts.

  /// The rows that this node holds, and that all the nodes hold.
  [[nodiscard]] virtual std::size_t rows() const = 0;
  [[nodiscard]] virtual std::uint64_t total_rows() const = 0;

  /// Sets `gradient` to a subgradient at `point`, estimated on the node's next `batch` rows.
  virtual LossSum take_gradient(const Matrix& point, std::size_t batch, Matrix& gradient) = 0;

  /// The subgradient over all of this node's rows.
  Matrix full_gradient(const Matrix& point) {
    Matrix result;
    take_gradient(point, full_batch, result);
    return result;
  }

  /// Scores the next `count` rows, which do not count against the budget.
  virtual LossSum predict(const Matrix& point, std::size_t count) = 0;
  [[nodiscard]] virtual double penalty_at(const Matrix& point) const = 0;

  // The maps of the job's prox function psi, over its constraint set.

  [[nodiscard]] virtual Matrix zeros() const = 0;

  /// argmin psi, where a method starts.
  [[nodiscard]] virtual Matrix start() const = 0;

  /// point = argmin <dual, x> + psi(x) / step
  virtual void primal_from_dual(const Matrix& dual, double step, Matrix& point) const = 0;

  /// point = argmin <gradient, x> + D(x, point) / step, where D is psi's Bregman divergence.
  virtual void descend(const Matrix& gradient, double step, Matrix& point) const = 0;

  // Tuning. Every node gets the same answers.

  /// The batch and the rounds, from the job where it gives them. An epoch budget becomes a number
  /// of rounds, so that every node knows the last one without communication.
  [[nodiscard]] virtual Tuning choose_budget(const Workload& workload) const = 0;

  /// The round after which a node is done: never, if the job limits only its time.
  [[nodiscard]] virtual std::uint64_t last_round(const Tuning& tuning) const = 0;

  /// The rows in the batches of all the nodes.
  [[nodiscard]] virtual double network_batch(const Tuning& tuning) const = 0;

  [[nodiscard]] virtual Bounds bounds() const = 0;

  /// The rule that the job gives as numbers, or `theory` if the job asks for it. Otherwise a
  /// default for this noise model. `schedule` is the method's default, for a step given as numbers.
  [[nodiscard]] virtual StepRule choose_step(const NoiseModel& noise_model, const Theory& theory,
                                             Schedule schedule = Schedule::sqrt) const = 0;
};

}  // namespace hearsay::methods
