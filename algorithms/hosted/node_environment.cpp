#include "algorithms/hosted/node_environment.h"

#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "algorithms/solve/round_budget.h"
#include "algorithms/solve/step_size.h"
#include "data/limits.h"

namespace hearsay::internal {

NodeEnvironment::NodeEnvironment(const NodeSetup& setup, const Shard& shard, const Schema& schema,
                                 const Traits& traits)
    : setup_(setup),
      schema_(schema),
      public_setup_(public_setup(setup, shard_rows(setup, schema))),
      group_(setup.network->whole_group(setup.id)),
      rows_(shard.size()),
      problem_(setup, shard, schema,
               traits.fits_own_rows ? 1 : shard_weight_of(setup, shard, schema)),
      free_columns_(columns_ - (setup.model.has_intercept() ? 0 : 1)),
      partners_(setup.neighbours()),
      known_(partners_) {}

// Peers.

void NodeEnvironment::join(Group group) {
  group_ = std::move(group);
  partners_ = known_ = group_.neighbours;
}

void NodeEnvironment::note_peer(NodeId peer, PeerNews news) {
  update_partners(partners_, peer, news);
  note_sender(peer);
}

void NodeEnvironment::check_addresses(const detail::Mail& mail) const {
  for (const Outgoing& message : mail) {
    if (!std::ranges::binary_search(known_, message.to)) {
      throw std::invalid_argument(
          fmt::format("the algorithm sent to node {}, which is not a neighbour", message.to));
    }
  }
}

// Timers.

void NodeEnvironment::set_timer(int timer, double seconds) {
  constexpr std::size_t max_timers = 1024;
  if (!std::isfinite(seconds) || seconds < 0) {
    throw std::invalid_argument(fmt::format("the algorithm set a timer for {} seconds", seconds));
  }
  if (timers_.size() == max_timers && !timers_.contains(timer)) {
    throw std::length_error(
        fmt::format("the algorithm is past the limit of {} timers", max_timers));
  }
  timers_[timer] = seconds_ + seconds;
}

std::optional<double> NodeEnvironment::first_timer_at() const {
  std::optional<double> first;
  for (const auto& [timer, at] : timers_) {
    first = std::min(at, first.value_or(at));
  }
  return first;
}

std::vector<int> NodeEnvironment::due_timers() const {
  std::vector<int> due;
  for (const auto& [timer, at] : timers_) {
    if (at <= seconds_ + timer_slack) {
      due.push_back(timer);
    }
  }
  std::ranges::stable_sort(due, {}, [this](int timer) { return timers_.at(timer); });
  return due;
}

bool NodeEnvironment::take_timer(int timer) {
  const auto found = timers_.find(timer);
  return found != timers_.end() && found->second <= seconds_ + timer_slack &&
         timers_.erase(timer) > 0;
}

// The objective.

methods::LossSum NodeEnvironment::take_gradient(const Matrix& point, std::size_t batch,
                                                Matrix& gradient) {
  require_shape(point);
  if (setup_.stream &&
      batch > limits::generated_values / std::max<std::size_t>(setup_.stream->non_zeros(), 1)) {
    throw InputError("a stream has no full gradient, nor room for a batch of this size");
  }
  const Turn turn = problem_.take_gradient(point, batch, gradient);
  work_.rows += turn.rows;
  work_.loss_sum += turn.loss_sum;
  return {turn.rows, turn.loss_sum};
}

double NodeEnvironment::gradient(const Point& x, std::size_t rows, Gradient subgradient) {
  Matrix result;
  const methods::LossSum sum = take_gradient(to_matrix(x), rows, result);
  to_vector(result, subgradient);
  return sum.loss / std::max(1.0, static_cast<double>(sum.rows));
}

methods::LossSum NodeEnvironment::predict(const Matrix& point, std::size_t count) {
  require_shape(point);
  const Turn turn = problem_.predict(point, count);
  return {turn.rows, turn.loss_sum};
}

double NodeEnvironment::penalty_at(const Matrix& point) const {
  require_shape(point);
  return problem_.penalty_at(point);
}

void NodeEnvironment::primal_from_dual(const Matrix& dual, double step, Matrix& point) const {
  require_shape(dual);
  problem_.geometry().primal_from_dual(dual, step, point);
}

void NodeEnvironment::descend(const Matrix& gradient, double step, Matrix& point) const {
  require_shape(gradient);
  require_shape(point);
  problem_.geometry().descend(gradient, step, point);
}

// Tuning.

Tuning NodeEnvironment::choose_budget(const Workload& workload) const {
  return choose_round_budget(setup_, schema_, workload);
}

std::uint64_t NodeEnvironment::last_round(const Tuning& tuning) const {
  return internal::last_round(setup_.stop, tuning);
}

double NodeEnvironment::network_batch(const Tuning& tuning) const {
  return internal::network_batch(setup_, schema_, tuning);
}

Bounds NodeEnvironment::bounds() const { return bounds_of(setup_.model, schema_); }

StepRule NodeEnvironment::choose_step(const NoiseModel& noise_model, const Theory& theory,
                                      Schedule schedule) const {
  return internal::choose_step(setup_, schema_, noise_model, theory, schedule);
}

// Points.

std::optional<Matrix> NodeEnvironment::model_of(const detail::Handlers& method) const {
  auto answer = method.answer();
  if (const auto* vector = std::get_if<Eigen::VectorXd>(&answer)) {
    if (vector->size() != dimension()) {
      throw std::length_error("the algorithm's answer does not have the model's dimension");
    }
    return problem_.to_answer(to_matrix(*vector));
  }
  if (auto* point = std::get_if<Matrix>(&answer)) {
    require_shape(*point);
    return problem_.to_answer(std::move(*point));
  }
  return std::nullopt;
}

void NodeEnvironment::require_shape(const Matrix& point) const {
  if (point.rows() != outputs_ || point.cols() != columns_) {
    throw std::invalid_argument(fmt::format("a point is {} by {}, not {} by {}", point.rows(),
                                            point.cols(), outputs_, columns_));
  }
}

void NodeEnvironment::project(Gradient x) const {
  Matrix point = to_matrix(x);
  problem_.geometry().project(PerColumn::Ones(point.cols()), point);
  to_vector(point, x);
}

std::size_t NodeEnvironment::random_below(std::size_t bound) {
  if (!random_) {
    random_ = std::make_unique<Random>(setup_.seed, Random::Stream::gossip, setup_.id);
  }
  return bound > 0 ? random_->below(bound)
                   : throw std::invalid_argument("random_below() needs a bound above 0");
}

Matrix NodeEnvironment::to_matrix(const Point& x) const {
  if (x.size() != dimension()) {
    throw std::invalid_argument(
        fmt::format("a point has {} numbers, not {}", x.size(), dimension()));
  }
  Matrix point = problem_.zeros();
  point.leftCols(free_columns_) =
      x.reshaped<Eigen::RowMajor>(point.rows(), free_columns_).cast<float>();
  return point;
}

void NodeEnvironment::to_vector(const Matrix& point, Gradient x) const {
  if (x.size() != dimension()) {
    throw std::invalid_argument(
        fmt::format("a gradient has room for {} numbers, not {}", x.size(), dimension()));
  }
  x = point.leftCols(free_columns_).cast<double>().reshaped<Eigen::RowMajor>();
}

}  // namespace hearsay::internal
