#include "algorithms/custom/custom_algorithm.h"

#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "algorithms/async/turn_plan.h"

namespace hearsay::internal {

CustomAlgorithm::CustomAlgorithm(const NodeSetup& setup, const Shard& shard, const Schema& schema)
    : setup_(setup),
      hints_{.default_epochs = plan_turns(setup, schema).default_epochs, .sends_freely = true},
      problem_(setup, shard, schema, shard_weight_of(setup, shard, schema)),
      gradient_(problem_.zeros()),
      columns_(gradient_.cols() - (setup.model.has_intercept() ? 0 : 1)),
      random_(setup.seed, Random::Stream::gossip, setup.id),
      partners_(setup.neighbours()),
      known_(partners_),
      handlers_(setup.algorithm.custom->make(*this)) {}

// A step that uses no rows counts as one row, so that an epoch budget still runs out.
Turn CustomAlgorithm::take_turn(Outbox<Message>& outbox) {
  handlers_->step(post_to(outbox));
  const Turn work = std::exchange(work_, {});
  return {std::max<std::uint64_t>(work.rows, 1), 1, work.loss_sum};
}

void CustomAlgorithm::on(NodeId from, const detail::Packet& packet, Outbox<Message>& outbox) {
  update_partners(known_, from, PeerNews::here);
  if (!handlers_->on(from, packet, post_to(outbox))) {
    throw BadMessage("it sent a message that this algorithm does not define");
  }
}

void CustomAlgorithm::on_peer(NodeId peer, PeerNews news) {
  update_partners(partners_, peer, news);
  update_partners(known_, peer, PeerNews::here);
  handlers_->on_peer(peer, news);
}

void CustomAlgorithm::persist(StateKeeper& keep) {
  keep.whole_state(
      [this](State& state) {
        detail::Packet packet;
        handlers_->save(packet);
        state.counts.assign(packet.whole.begin(), packet.whole.end());
        state.doubles = std::move(packet.real);
      },
      [this](const State& state) {
        handlers_->load({{state.counts.begin(), state.counts.end()}, state.doubles});
      });
}

Matrix CustomAlgorithm::answer() const {
  Eigen::VectorXd x(dimension());
  handlers_->answer(x);
  return problem_.to_answer(to_matrix(x));
}

double CustomAlgorithm::gradient(const Point& x, std::size_t rows, Gradient subgradient) {
  const Turn turn = problem_.take_gradient(to_matrix(x), rows, gradient_);
  to_vector(gradient_, subgradient);
  work_.rows += turn.rows;
  work_.loss_sum += turn.loss_sum;
  return turn.loss_sum / std::max(1.0, static_cast<double>(turn.rows));
}

void CustomAlgorithm::project(Gradient x) const {
  Matrix point = to_matrix(x);
  problem_.geometry().project(PerColumn::Ones(point.cols()), point);
  to_vector(point, x);
}

std::size_t CustomAlgorithm::random_below(std::size_t bound) {
  return bound > 0 ? random_.below(bound)
                   : throw std::invalid_argument("random_below() needs a bound above 0");
}

Matrix CustomAlgorithm::to_matrix(const Point& x) const {
  if (x.size() != dimension()) {
    throw std::invalid_argument(
        fmt::format("a point has {} numbers, not {}", x.size(), dimension()));
  }
  Matrix point = problem_.zeros();
  point.leftCols(columns_) = x.reshaped<Eigen::RowMajor>(point.rows(), columns_).cast<float>();
  return point;
}

void CustomAlgorithm::to_vector(const Matrix& point, Gradient x) const {
  if (x.size() != dimension()) {
    throw std::invalid_argument(
        fmt::format("a gradient has room for {} numbers, not {}", x.size(), dimension()));
  }
  x = point.leftCols(columns_).cast<double>().reshaped<Eigen::RowMajor>();
}

detail::Post CustomAlgorithm::post_to(Outbox<Message>& outbox) const {
  return [this, &outbox](NodeId to, detail::Packet packet) {
    if (!std::ranges::binary_search(known_, to)) {
      throw std::invalid_argument(
          fmt::format("the algorithm sent to node {}, which is not a neighbour", to));
    }
    outbox.send(to, std::move(packet));
  };
}

}  // namespace hearsay::internal
