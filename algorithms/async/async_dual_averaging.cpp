#include "algorithms/async/async_dual_averaging.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "algorithms/async/constants.h"
#include "algorithms/solve/step_size.h"

namespace hearsay::internal {
namespace {

std::optional<StepRule> step_given_by(const NodeSetup& setup, const Schema& schema) {
  if (!setup.algorithm.step) {
    return std::nullopt;
  }
  return choose_step(setup, schema, {}, [&](const Bounds& bounds) {
    return gossip_theory(bounds, setup.network->spectrum().gap());
  });
}

}  // namespace

AsyncDualAveraging::AsyncDualAveraging(const NodeSetup& setup, const Shard& shard,
                                       const Schema& schema)
    : setup_(setup),
      plan_(plan_turns(setup, schema)),
      given_step_(step_given_by(setup, schema)),
      scaling_(scaling_for(setup, schema)),
      geometry_(setup.model, scaling_.origin.size(), scaling_.scale),
      shard_weight_(shard_weight_of(setup, shard, schema)),
      local_steps_(feed_for(setup, shard, schema, scaling_), scaling_, plan_.batch, shard_weight_),
      adaptive_step_(scaling_, plan_.step_multiplier),
      heavy_tails_(scaling_, static_cast<double>(schema.rows) / setup.nodes() / plan_.rows),
      push_sum_(Estimates::zeros(scaling_.origin.size(), scaling_.scale.size())),
      random_(setup.seed, Random::Stream::gossip, setup.id),
      partners_(setup.neighbours()),
      last_partner_(setup.id),
      exchange_rate_(plan_.exchange_interval) {}

Turn AsyncDualAveraging::take_turn(Outbox<Message>& outbox) {
  // A step that the user set acts through prox_scale(), and has no momentum.
  const bool adaptive = !given_step_;
  const float average_weight =
      adaptive ? static_cast<float>(1 - async::interpolation / plan_.step_multiplier) : 0;
  distance_ = adaptive ? distance_from_start() : 0;
  const double step_size = adaptive ? adaptive_step_.size(distance_, estimates().square_sum) : 1;

  const PerColumn scale = prox_scale();
  primal_from_dual(scale, point_);
  change_.average = averaging_rate() * (point_ - estimates().average);
  point_ += average_weight * (estimates().average + change_.average - point_);
  update_correction(scale);
  PerColumn rate = static_cast<float>(step_size) * (1 - average_weight) * scale;
  for (const HeavyTailScaling::Column& column : heavy_tails_.columns()) {
    rate[column.index] *= column.factor;
  }
  const auto& sums = local_steps_.take(plan_.steps, point_, correction_, rate);
  accumulate(sums, step_size);
  gossip(outbox);
  return {sums.rows, plan_.steps, sums.loss};
}

void AsyncDualAveraging::on(NodeId from, ExchangeRequest request, Outbox<Message>& outbox) {
  heavy_tails_.merge(request.max_square_gradients);
  request.max_square_gradients = heavy_tails_.max_square_gradients();
  if (is_catching_up() && request.estimates.turns > estimates().turns) {
    // Averaging with this node's outdated model would undo some of the sender's progress.
    push_sum_.adopt(request);
  }
  catch_up_turns_left_ = 0;
  if (!std::ranges::binary_search(partners_, from)) {
    // A new link's peer may have died before it was reported present, and then no loss is reported.
    push_sum_.set_away(from, true);
  }
  push_sum_.average_with(from, request);
  outbox.send(from, ExchangeReply{{std::move(request)}});
}

void AsyncDualAveraging::on(NodeId from, ExchangeReply reply, Outbox<Message>& /*outbox*/) {
  heavy_tails_.merge(reply.max_square_gradients);
  push_sum_.complete_exchange(from, std::move(reply));
  exchange_rate_.note_reply(from);
}

void AsyncDualAveraging::on_peer(NodeId peer, PeerNews news) {
  update_partners(partners_, peer, news);
  if (news == PeerNews::restarted) {
    push_sum_.forget(peer);
  } else {
    push_sum_.set_away(peer, news == PeerNews::away);
  }
}

void AsyncDualAveraging::rejoin() { catch_up_turns_left_ = async::max_catch_up_turns; }

// A prox that is centred on a point is the usual one with that point subtracted from z.
void AsyncDualAveraging::start_from(const Doubles& model) {
  Estimates start = estimates();
  start.average = start_ = scaling_.from_answer(model);
  start.dual = -start_;
  push_sum_ = PushSum(std::move(start));
}

double AsyncDualAveraging::distance_from_start() const {
  return start_.size() == 0 ? heavy_tails_.unscaled_norm(estimates().average)
                            : heavy_tails_.unscaled_norm(estimates().average - start_);
}

Matrix AsyncDualAveraging::answer() const {
  Matrix latest;
  primal_from_dual(prox_scale(), latest);
  Matrix model = estimates().average + averaging_rate() * (latest - estimates().average);
  if (setup_.model.l1 > 0) {
    // A weight that l1 has set to zero would otherwise stay non-zero in the average.
    model = (latest == 0).select(0.0F, model);
  }
  // The average starts from zero, which is outside a simplex.
  geometry_.project(PerColumn::Ones(model.cols()), model);
  return scaling_.to_answer(std::move(model));
}

double AsyncDualAveraging::prox_weight() const {
  return given_step_ ? 1 / given_step_->at(std::max(1.0, estimates().step_sum)) : 1;
}

/// How far x moves for a unit of z, in each column.
PerColumn AsyncDualAveraging::prox_scale() const {
  return (static_cast<float>(prox_weight()) +
          static_cast<float>(std::max(estimates().step_sum, 0.0)) * scaling_.l2)
      .inverse();
}

/// Sets `point` to the x that corresponds to the dual vector, ignoring the constraint.
void AsyncDualAveraging::unconstrained_primal(const PerColumn& prox_scale, Matrix& point) const {
  const auto threshold = static_cast<float>(estimates().step_sum) * scaling_.l1;
  point.resizeLike(estimates().dual);
  for (Eigen::Index output = 0; output < point.rows(); ++output) {
    const auto dual = estimates().dual.row(output);
    point.row(output) = (dual.min(threshold).max(-threshold) - dual) * prox_scale;
  }
}

/// Sets `point` to the x that corresponds to the dual vector.
void AsyncDualAveraging::primal_from_dual(const PerColumn& prox_scale, Matrix& point) const {
  if (is_euclidean()) {
    unconstrained_primal(prox_scale, point);
    geometry_.project(prox_scale, point);
  } else {
    geometry_.primal_from_dual(estimates().dual, 1 / prox_weight(), point);
  }
}

float AsyncDualAveraging::averaging_rate() const {
  return static_cast<float>(async::averaging_power / (estimates().turns + async::averaging_power));
}

/// Sets the control variate that each step adds to its batch's gradient, so that the sum estimates
/// the gradient of the whole objective.
void AsyncDualAveraging::update_correction(const PerColumn& prox_scale) {
  const auto per_step =
      static_cast<float>(estimates().step_sum > 0 ? -1 / estimates().step_sum : 0);
  correction_.resizeLike(point_);
  for (Eigen::Index output = 0; output < point_.rows(); ++output) {
    // The l1 subgradient that the dual vector implies at x. It also keeps a zero weight at zero.
    const auto l1_subgradient =
        (per_step * estimates().dual.row(output)).min(scaling_.l1).max(-scaling_.l1);
    correction_.row(output) = estimates().mean_gradient.row(output) - own_gradient().row(output) +
                              scaling_.l2 * point_.row(output) + l1_subgradient;
  }
  if (is_euclidean() && setup_.model.constraint != Constraint::none) {
    // The constraint's subgradient, which cancels the part of the gradient that leaves the set.
    Matrix unconstrained;
    unconstrained_primal(prox_scale, unconstrained);
    Matrix projected = unconstrained;
    geometry_.project(prox_scale, projected);
    correction_ += (projected - unconstrained).rowwise() * (per_step / prox_scale);
  }
}

void AsyncDualAveraging::accumulate(const LocalSteps::Sums& sums, double step_size) {
  const auto steps = static_cast<float>(plan_.steps);
  // The steps' squared gradient norms are not computed one by one, so take the larger of two
  // estimates. The squared norm of their sum measures what they have in common, but misses noise
  // that cancels between steps. The loss's derivatives measure that noise.
  const double row_weight = local_steps_.row_weight();
  const double square_norms = std::max<double>(
      (sums.gradient + steps * correction_).square().sum(),
      row_weight * row_weight * sums.square_derivatives * scaling_.row_square_norm);
  if (!std::isfinite(square_norms) || !std::isfinite(sums.loss)) {
    throw Divergence("the gradient is no longer finite");
  }
  adaptive_step_.observe(row_weight * sums.loss / steps, square_norms / steps);

  change_.dual = sums.gradient + steps * (estimates().mean_gradient - own_gradient());
  if (!is_euclidean()) {
    // Only the Euclidean prox can apply the penalties exactly.
    scaling_.add_penalty_gradient(point_, change_.dual);
  }
  change_.dual *= static_cast<float>(step_size);
  change_.mean_gradient =
      exchange_rate_.tracking_rate() * (sums.gradient * (1 / steps) - own_gradient());
  change_.step_sum = step_size * steps;
  change_.square_sum = square_norms;
  change_.turns = 1;
  if (!given_step_ && is_euclidean()) {
    scale_heavy_tails(sums, step_size);
    decay_step_sum();
  }
  push_sum_.add(change_);
}

/// Scales the gradient of the whole objective, including the penalties, so the optimum is
/// unchanged.
void AsyncDualAveraging::scale_heavy_tails(const LocalSteps::Sums& sums, double step_size) {
  if (heavy_tails_.columns().empty()) {
    return;
  }
  const Matrix gradient = sums.gradient + static_cast<float>(plan_.steps) * correction_;
  const double row_weight = local_steps_.row_weight();
  heavy_tails_.observe(gradient, row_weight * row_weight * sums.square_derivatives, point_,
                       static_cast<float>(step_size) * prox_scale());
  for (const HeavyTailScaling::Column& column : heavy_tails_.columns()) {
    change_.dual.col(column.index) +=
        static_cast<float>(step_size) * (column.factor - 1) * gradient.col(column.index);
  }
}

/// With an l2 penalty, x responds more slowly the larger the step sum A is. A node that was
/// isolated with only one class takes huge steps and inflates A. This shrinks A, and z with it so
/// that x does not move, until steps of the current size have an effect again.
void AsyncDualAveraging::decay_step_sum() {
  const double step_sum = estimates().step_sum;
  // Uses the uncapped step, on which the nodes agree. With its own capped step, one node would
  // disturb the nodes whose steps are not capped.
  if (estimates().square_sum <= 0 ||
      step_sum <= async::max_step_sum_ratio * static_cast<double>(plan_.steps) * estimates().turns *
                      adaptive_step_.uncapped_size(distance_, estimates().square_sum)) {
    return;
  }
  const auto dropped = static_cast<float>(async::step_sum_decay * step_sum);
  const PerColumn threshold = static_cast<float>(step_sum) * scaling_.l1;
  const PerColumn part = dropped * scaling_.l2 * prox_scale();
  for (Eigen::Index output = 0; output < change_.dual.rows(); ++output) {
    const auto dual = estimates().dual.row(output);
    const auto within_threshold = dual.min(threshold).max(-threshold);
    change_.dual.row(output) -=
        part * (dual - within_threshold) + async::step_sum_decay * within_threshold;
  }
  change_.step_sum -= dropped;
}

void AsyncDualAveraging::gossip(Outbox<Message>& outbox) {
  if (is_catching_up()) {
    --catch_up_turns_left_;
    return;
  }
  exchange_rate_.count_turn();
  if (!exchange_rate_.is_request_due(push_sum_.awaits_reply_from(last_partner_))) {
    return;
  }
  std::vector<NodeId> candidates = partners_;
  std::erase_if(candidates, [this](NodeId peer) { return push_sum_.awaits_reply_from(peer); });
  if (candidates.empty()) {
    return;
  }
  const NodeId partner = candidates[random_.below(candidates.size())];
  if (auto request = push_sum_.begin_exchange(partner)) {
    last_partner_ = partner;
    exchange_rate_.note_request(partner);
    outbox.send(partner,
                ExchangeRequest{{std::move(*request), heavy_tails_.max_square_gradients()}});
  }
}

}  // namespace hearsay::internal
