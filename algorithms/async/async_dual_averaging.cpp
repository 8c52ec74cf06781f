#include "algorithms/async/async_dual_averaging.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace hearsay {
namespace {

// Gradients are taken this far from x towards the average. The average moves slowly, so this damps
// steep directions and allows longer steps (Defazio et al.'s schedule-free momentum).
constexpr float momentum = 0.5F;
constexpr float tracking_rate = 0.1F;
// The average weighs turn t by t^4.
constexpr double averaging_power = 5;
constexpr std::uint64_t turns_per_loan = 2;

/// Scales a node's gradients so that their mean over the nodes is the mean over all rows.
double share_of(const Dataset& shard, const NodeSetup& setup, const Schema& schema) {
  return static_cast<double>(shard.size()) * setup.nodes / static_cast<double>(schema.rows);
}

LocalSteps make_local_steps(const NodeSetup& setup, Dataset shard, const Schema& schema,
                            const Scaling& scaling, std::size_t batch) {
  const double share = share_of(shard, setup, schema);
  Batches batches(shard.size(), Random(setup.seed, Random::Stream::batches, setup.id));
  return {Objective(std::move(shard), schema, setup.model.loss), scaling, std::move(batches), batch,
          share};
}

}  // namespace

AsyncDualAveraging::AsyncDualAveraging(const NodeSetup& setup, Dataset shard, const Schema& schema)
    : setup_(setup),
      plan_(plan_turns(setup, schema)),
      scaling_(setup.algorithm.step ? Scaling::identity(schema, setup.model)
                                    : Scaling::standardising(schema, setup.model)),
      local_steps_(make_local_steps(setup, std::move(shard), schema, scaling_, plan_.batch)),
      adaptive_step_(scaling_),
      own_gradient_(Matrix::Zero(scaling_.origin.size(), scaling_.scale.size())),
      average_(own_gradient_),
      random_(setup.seed, Random::Stream::gossip, setup.id) {
  mass_.estimates.dual = mass_.estimates.mean_gradient = own_gradient_;
}

Turn AsyncDualAveraging::take_turn(Outbox<Message>& outbox) {
  const PerColumn give = compliance();
  locate(give, point_);
  update_average();

  // A step that the user set acts through compliance(), and has no momentum.
  const bool adaptive = !setup_.algorithm.step;
  const float lag = adaptive ? momentum : 0;
  const double step_size =
      adaptive ? adaptive_step_.size(average_.matrix().norm(), mass_.estimates.square_sum) : 1;
  point_ += lag * (average_ - point_);
  aim();
  const auto& sums = local_steps_.take(plan_.steps, point_, drift_,
                                       static_cast<float>(step_size) * (1 - lag) * give);
  learn(sums, step_size);
  gossip(outbox);
  return {sums.rows, plan_.steps, sums.loss};
}

void AsyncDualAveraging::on(NodeId from, Loan loan, Outbox<Message>& outbox) {
  check(loan.mass);
  mass_.trade(loan.mass);
  outbox.send(from, Repayment{std::move(loan.mass)});
}

void AsyncDualAveraging::on(NodeId from, const Repayment& repayment, Outbox<Message>& /*outbox*/) {
  check(repayment.mass);
  if (borrowers_.erase(from) == 0) {
    throw BadMessage("it repaid a loan that it did not hold");
  }
  mass_.absorb(repayment.mass);
}

Matrix AsyncDualAveraging::answer() const {
  Matrix latest;
  locate(compliance(), latest);
  Matrix model = average_ + unaveraged_share() * (latest - average_);
  if (setup_.model.l1 > 0) {
    // A weight that l1 has switched off lingers in the average.
    model = (latest == 0).select(0.0F, model);
  }
  scaling_.to_model(model);
  if (!model.allFinite()) {
    throw Divergence("the model is no longer finite");
  }
  return model;
}

/// How far x moves for a unit of z, in each column.
PerColumn AsyncDualAveraging::compliance() const {
  const AlgorithmOptions& options = setup_.algorithm;
  const double step_sum = mass_.estimates.step_sum;
  const double stiffness =
      options.step
          ? options.smoothness + std::sqrt(std::max(1.0, step_sum) + options.step_offset) / *options.step
          : 1;
  return (static_cast<float>(stiffness) + static_cast<float>(step_sum) * scaling_.l2).inverse();
}

/// Sets `point` to the x that the dual vector stands for.
void AsyncDualAveraging::locate(const PerColumn& compliance, Matrix& point) const {
  const Matrix& dual = mass_.estimates.dual;
  const auto threshold = static_cast<float>(mass_.estimates.step_sum) * scaling_.l1;
  point.resizeLike(dual);
  for (Eigen::Index output = 0; output < dual.rows(); ++output) {
    const auto sum = dual.row(output);
    point.row(output) = (sum.min(threshold).max(-threshold) - sum) * compliance;
  }
}

/// The share of the average that is due to the time since it was last updated.
float AsyncDualAveraging::unaveraged_share() const {
  const double now = mass_.estimates.turns;
  return now > averaged_until_
             ? static_cast<float>(1 - std::pow(averaged_until_ / now, averaging_power))
             : 0;
}

void AsyncDualAveraging::update_average() {
  average_ += unaveraged_share() * (point_ - average_);
  averaged_until_ = std::max(averaged_until_, mass_.estimates.turns);
}

/// Sets the drift: what a step adds to its batch's gradient to get that of the whole objective.
void AsyncDualAveraging::aim() {
  const Estimates& shared = mass_.estimates;
  const auto per_step = static_cast<float>(shared.step_sum > 0 ? -1 / shared.step_sum : 0);
  drift_.resizeLike(point_);
  for (Eigen::Index output = 0; output < point_.rows(); ++output) {
    const auto l1_slope = (per_step * shared.dual.row(output)).min(scaling_.l1).max(-scaling_.l1);
    drift_.row(output) = shared.mean_gradient.row(output) - own_gradient_.row(output) +
                         scaling_.l2 * point_.row(output) + l1_slope;
  }
}

void AsyncDualAveraging::learn(const LocalSteps::Sums& sums, double step_size) {
  const auto steps = static_cast<float>(plan_.steps);
  // The steps' square norms are not known one by one. The square norm of their sum shows their
  // common part, but steps that correct each other hide noise from it; the slopes show that.
  const double row_weight = local_steps_.row_weight();
  const double square_norms =
      std::max<double>((sums.gradient + steps * drift_).square().sum(),
                       row_weight * row_weight * sums.square_slopes * scaling_.row_square_norm);
  if (!std::isfinite(square_norms) || !std::isfinite(sums.loss)) {
    throw Divergence("the gradient is no longer finite");
  }
  adaptive_step_.observe(row_weight * sums.loss / steps, square_norms / steps);

  Estimates& shared = mass_.estimates;
  shared.dual += static_cast<float>(step_size) *
                 (sums.gradient + steps * (shared.mean_gradient - own_gradient_));
  shared.step_sum += step_size * steps;
  shared.square_sum += square_norms;
  shared.turns += 1;

  // Divided by the weight, so that the network's sum changes by exactly the change in m.
  const auto change = tracking_rate * (sums.gradient * (1 / steps) - own_gradient_);
  shared.mean_gradient += change * static_cast<float>(1 / mass_.weight);
  own_gradient_ += change;
}

void AsyncDualAveraging::gossip(Outbox<Message>& outbox) {
  if (++turns_taken_ % turns_per_loan != 0) {
    return;
  }
  std::vector<NodeId> free;
  std::ranges::set_difference(setup_.neighbours, borrowers_, std::back_inserter(free));
  if (free.empty()) {
    return;
  }
  if (auto loan = mass_.lend()) {
    const NodeId borrower = free[random_.below(free.size())];
    borrowers_.insert(borrower);
    outbox.send(borrower, Loan{std::move(*loan)});
  }
}

void AsyncDualAveraging::check(const Mass& mass) const {
  const Estimates& theirs = mass.estimates;
  for (const Matrix* matrix : {&theirs.dual, &theirs.mean_gradient}) {
    if (matrix->rows() != average_.rows() || matrix->cols() != average_.cols()) {
      throw BadMessage("its model has other dimensions");
    }
  }
  if (mass.weight <= 0 || mass.weight > 1 ||
      std::min({theirs.step_sum, theirs.square_sum, theirs.turns}) < 0) {
    throw BadMessage("its weight or its sums are out of range");
  }
}

}  // namespace hearsay
