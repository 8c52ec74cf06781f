#include "algorithms/async/async_dual_averaging.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "algorithms/solve/step_size.h"

namespace hearsay::internal {
namespace {

// Gradients are taken this far from the average towards x, over the stride. The average moves
// slowly, so this damps steep directions and allows longer steps (Defazio et al.'s schedule-free
// momentum).
constexpr double lead_over_average = 0.5;
// The average weighs turn t by about t^4.
constexpr double averaging_power = 5;
// Steps that fall as 1 / sqrt(t) sum to twice the latest times their number.
constexpr double heaviest_history = 4;
constexpr float lightening_rate = 0.01F;
// A node that rejoins lends nothing until it has been lent to, or for this many turns.
constexpr int longest_listening_turns = 200;

std::optional<StepRule> step_given_by(const NodeSetup& setup, const Schema& schema) {
  if (!setup.algorithm.step) {
    return std::nullopt;
  }
  return choose_step(setup, schema, {}, [&](const Bounds& bounds) {
    return gossip_theory(bounds, setup.network->spectrum().gap());
  });
}

}  // namespace

AsyncDualAveraging::AsyncDualAveraging(const NodeSetup& setup, Dataset shard, const Schema& schema)
    : setup_(setup),
      plan_(plan_turns(setup, schema)),
      given_step_(step_given_by(setup, schema)),
      scaling_(scaling_for(setup, schema)),
      geometry_(setup.model, scaling_.origin.size(), scaling_.scale),
      share_(shard_weight_of(setup, shard, schema)),
      local_steps_(feed_for(setup, std::move(shard), schema, scaling_), scaling_, plan_.batch,
                   share_),
      adaptive_step_(scaling_, plan_.stride),
      boost_(scaling_, static_cast<double>(schema.rows) / setup.nodes() / plan_.rows),
      push_sum_(Estimates::zeros(scaling_.origin.size(), scaling_.scale.size())),
      random_(setup.seed, Random::Stream::gossip, setup.id),
      partners_(setup.neighbours()),
      last_borrower_(setup.id),
      loan_pace_(plan_.turns_between_loans) {}

Turn AsyncDualAveraging::take_turn(Outbox<Message>& outbox) {
  // A step that the user set acts through compliance(), and has no momentum.
  const bool adaptive = !given_step_;
  const float lag = adaptive ? static_cast<float>(1 - lead_over_average / plan_.stride) : 0;
  distance_ = adaptive ? boost_.unaided_length(shared().average) : 0;
  const double step_size = adaptive ? adaptive_step_.size(distance_, shared().square_sum) : 1;

  const PerColumn give = compliance();
  locate(give, point_);
  change_.average = averaging_rate() * (point_ - shared().average);
  point_ += lag * (shared().average + change_.average - point_);
  aim(give);
  PerColumn rate = static_cast<float>(step_size) * (1 - lag) * give;
  for (const Boost::Column& column : boost_.columns()) {
    rate[column.index] *= column.factor;
  }
  const auto& sums = local_steps_.take(plan_.steps, point_, drift_, rate);
  learn(sums, step_size);
  gossip(outbox);
  return {sums.rows, plan_.steps, sums.loss};
}

void AsyncDualAveraging::on(NodeId from, Loan loan, Outbox<Message>& outbox) {
  boost_.hear(loan.peaks);
  loan.peaks = boost_.peaks();
  if (is_catching_up() && loan.estimates.turns > shared().turns) {
    push_sum_.adopt(loan);  // An average with this node's old model would set the lender back.
  }
  turns_to_listen_ = 0;
  push_sum_.trade(from, loan);
  outbox.send(from, Repayment{{std::move(loan)}});
}

void AsyncDualAveraging::on(NodeId from, Repayment repayment, Outbox<Message>& /*outbox*/) {
  boost_.hear(repayment.peaks);
  push_sum_.settle(from, std::move(repayment));
  loan_pace_.note_repayment(from);
}

void AsyncDualAveraging::on_peer(NodeId peer, PeerNews news) {
  update_partners(partners_, peer, news);
  if (news == PeerNews::restarted) {
    push_sum_.forget(peer);
  } else {
    push_sum_.set_away(peer, news == PeerNews::away);
  }
}

void AsyncDualAveraging::rejoin() { turns_to_listen_ = longest_listening_turns; }

Matrix AsyncDualAveraging::answer() const {
  Matrix latest;
  locate(compliance(), latest);
  Matrix model = shared().average + averaging_rate() * (latest - shared().average);
  if (setup_.model.l1 > 0) {
    // A weight that l1 has switched off lingers in the average.
    model = (latest == 0).select(0.0F, model);
  }
  // The average starts from zero, which a simplex does not hold.
  geometry_.project(PerColumn::Ones(model.cols()), model);
  return scaling_.to_answer(std::move(model));
}

double AsyncDualAveraging::stiffness() const {
  return given_step_ ? 1 / given_step_->at(std::max(1.0, shared().step_sum)) : 1;
}

/// How far x moves for a unit of z, in each column.
PerColumn AsyncDualAveraging::compliance() const {
  return (static_cast<float>(stiffness()) +
          static_cast<float>(std::max(shared().step_sum, 0.0)) * scaling_.l2)
      .inverse();
}

/// Sets `point` to the x that the dual vector would stand for with no constraint.
void AsyncDualAveraging::locate_freely(const PerColumn& compliance, Matrix& point) const {
  const auto threshold = static_cast<float>(shared().step_sum) * scaling_.l1;
  point.resizeLike(shared().dual);
  for (Eigen::Index output = 0; output < point.rows(); ++output) {
    const auto dual = shared().dual.row(output);
    point.row(output) = (dual.min(threshold).max(-threshold) - dual) * compliance;
  }
}

/// Sets `point` to the x that the dual vector stands for.
void AsyncDualAveraging::locate(const PerColumn& compliance, Matrix& point) const {
  if (is_euclidean()) {
    locate_freely(compliance, point);
    geometry_.project(compliance, point);
  } else {
    geometry_.primal_from_dual(shared().dual, 1 / stiffness(), point);
  }
}

float AsyncDualAveraging::averaging_rate() const {
  return static_cast<float>(averaging_power / (shared().turns + averaging_power));
}

/// Sets the drift: what a step adds to its batch's gradient to get that of the whole objective.
void AsyncDualAveraging::aim(const PerColumn& compliance) {
  const auto per_step = static_cast<float>(shared().step_sum > 0 ? -1 / shared().step_sum : 0);
  drift_.resizeLike(point_);
  for (Eigen::Index output = 0; output < point_.rows(); ++output) {
    // The subgradient of the l1 penalty that x answers to, which also holds a zero weight at zero.
    const auto l1_slope = (per_step * shared().dual.row(output)).min(scaling_.l1).max(-scaling_.l1);
    drift_.row(output) = shared().mean_gradient.row(output) - own_gradient().row(output) +
                         scaling_.l2 * point_.row(output) + l1_slope;
  }
  if (is_euclidean() && setup_.model.constraint != Constraint::none) {
    // The force with which the constraint holds x back.
    Matrix free;
    locate_freely(compliance, free);
    Matrix held = free;
    geometry_.project(compliance, held);
    drift_ += (held - free).rowwise() * (per_step / compliance);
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

  change_.dual = sums.gradient + steps * (shared().mean_gradient - own_gradient());
  if (!is_euclidean()) {
    // Only the Euclidean prox can apply the penalties exactly.
    scaling_.add_penalty_gradient(point_, change_.dual);
  }
  change_.dual *= static_cast<float>(step_size);
  change_.mean_gradient =
      loan_pace_.tracking_rate() * (sums.gradient * (1 / steps) - own_gradient());
  change_.step_sum = step_size * steps;
  change_.square_sum = square_norms;
  change_.turns = 1;
  if (!given_step_ && is_euclidean()) {
    boost_heavy_tails(sums, step_size);
    lighten_history();
  }
  push_sum_.add(change_);
}

/// What is added is of the whole objective, penalties and all, so the optimum stays where it is.
void AsyncDualAveraging::boost_heavy_tails(const LocalSteps::Sums& sums, double step_size) {
  if (boost_.columns().empty()) {
    return;
  }
  const Matrix gradient = sums.gradient + static_cast<float>(plan_.steps) * drift_;
  const double row_weight = local_steps_.row_weight();
  boost_.observe(gradient, row_weight * row_weight * sums.square_slopes, point_,
                 static_cast<float>(step_size) * compliance());
  for (const Boost::Column& column : boost_.columns()) {
    change_.dual.col(column.index) +=
        static_cast<float>(step_size) * (column.factor - 1) * gradient.col(column.index);
  }
}

/// Under l2, old steps hold x back in proportion to their sizes. A node that was cut off with one
/// class took huge ones, so A is let down, with x kept where it is, until today's steps count
/// again.
void AsyncDualAveraging::lighten_history() {
  const double history = shared().step_sum;
  // Not this node's own step: one that is capped would unsettle those that are not.
  if (shared().square_sum <= 0 ||
      history <= heaviest_history * static_cast<double>(plan_.steps) * shared().turns *
                     adaptive_step_.uncapped_size(distance_, shared().square_sum)) {
    return;
  }
  const auto dropped = static_cast<float>(lightening_rate * history);
  const PerColumn threshold = static_cast<float>(history) * scaling_.l1;
  const PerColumn part = dropped * scaling_.l2 * compliance();
  for (Eigen::Index output = 0; output < change_.dual.rows(); ++output) {
    const auto dual = shared().dual.row(output);
    const auto held_by_l1 = dual.min(threshold).max(-threshold);
    change_.dual.row(output) -= part * (dual - held_by_l1) + lightening_rate * held_by_l1;
  }
  change_.step_sum -= dropped;
}

void AsyncDualAveraging::gossip(Outbox<Message>& outbox) {
  if (is_catching_up()) {
    --turns_to_listen_;
    return;
  }
  loan_pace_.count_turn();
  if (!loan_pace_.is_loan_due(push_sum_.has_lent_to(last_borrower_))) {
    return;
  }
  std::vector<NodeId> candidates = partners_;
  std::erase_if(candidates, [this](NodeId peer) { return push_sum_.has_lent_to(peer); });
  if (candidates.empty()) {
    return;
  }
  const NodeId borrower = candidates[random_.below(candidates.size())];
  if (auto loan = push_sum_.lend(borrower)) {
    last_borrower_ = borrower;
    loan_pace_.note_loan(borrower);
    outbox.send(borrower, Loan{{std::move(*loan), boost_.peaks()}});
  }
}

}  // namespace hearsay::internal
