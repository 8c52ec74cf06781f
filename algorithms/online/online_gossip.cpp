#include "algorithms/online/online_gossip.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "algorithms/model/loss.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_rows_per_turn = 256;
// Publishing and exchanging cost a pass over the model, so they are rate-limited: rows, turns and
// time earn credit, and a pass needs one credit per weight. A small model is published and sent
// after every turn, and one of a million weights at least four times a second.
constexpr double credit_per_turn = 1000;
constexpr double credit_per_second = 4e6;
constexpr double poll_seconds = 0.005;
constexpr double reply_timeout_seconds = 0.25;
// A smaller relative difference is not worth passing on.
constexpr float agreement = 1e-5F;
// A replica copies one that has learned from this many times as many rows.
constexpr double max_lag_to_average = 8;

bool has_peer(const std::vector<NodeId>& nodes, NodeId peer) {
  return std::ranges::count(nodes, peer) > 0;
}

}  // namespace

void OnlineGossip::check(const NodeSetup& setup, double /*shard_rows*/) {
  const ModelOptions& model = setup.model;
  const auto takes_single_rows = [](const LossTraits& loss) {
    return loss.evaluate_one != nullptr;
  };
  if (model.constraint != Constraint::none || model.prox != Prox::euclidean ||
      !takes_single_rows(traits_of(model.loss))) {
    throw InputError(
        "a node that learns from a stream takes no constraint and no other prox, and its "
        "loss is " +
        loss_names(takes_single_rows));
  }
}

OnlineGossip::OnlineGossip(const NodeSetup& setup, const Shard& /*shard*/, const Schema& schema)
    : source_(*setup.row_source),
      id_(setup.id),
      model_(setup.model, outputs_for(schema.classes.size()),
             static_cast<Eigen::Index>(schema.width), setup.algorithm.memory_rows),
      credit_(static_cast<double>(model_.replica().weights.size())),
      partners_(setup.neighbours()),
      outdated_(partners_) {}

SchedulingHints OnlineGossip::hints() {
  return {.default_epochs = std::numeric_limits<double>::infinity(), .is_online = true};
}

AlgorithmState OnlineGossip::state() const {
  const auto can_be_asked = [this](NodeId peer) { return !has_peer(unanswered_, peer); };
  const bool has_pending_work = !is_published_ || std::ranges::any_of(outdated_, can_be_asked);
  return {.activity = has_drained_ ? Activity::waiting : Activity::ready,
          .wake_after = has_pending_work ? std::optional(poll_seconds) : std::nullopt};
}

void OnlineGossip::set_time(double seconds) {
  credit_ += credit_per_second * std::max(0.0, seconds - std::exchange(seconds_, seconds));
}

Turn OnlineGossip::take_turn(Outbox<Message>& outbox) {
  const BatchStats batch_stats = learn_some();
  if (batch_stats.rows > 0) {
    source_.count(batch_stats);
    is_published_ = false;
  }
  if (batch_stats.weight > 0) {
    mark_outdated_except(id_);
  }
  if ((credit_ += credit_per_turn) >= static_cast<double>(model_.replica().weights.size())) {
    credit_ = 0;
    model_.apply_deferred();
    is_published_ = is_published_ || source_.publish(model_.raw());
    begin_exchange(outbox);
  }
  // The turn's mean loss is that of its labelled rows.
  const std::uint64_t rows = batch_stats.weight > 0 ? batch_stats.rows - batch_stats.unlabelled : 0;
  return {rows, rows,
          rows > 0 ? static_cast<double>(rows) * batch_stats.loss_sum / batch_stats.weight : 0};
}

BatchStats OnlineGossip::learn_some() {
  if (next_row_ == rows_.size()) {
    source_.take(rows_);
    next_row_ = 0;
  }
  has_drained_ = rows_.size() == 0;
  const auto& rows = std::get<SparseRows>(rows_.rows);
  const std::size_t first = next_row_;
  model_.set_replicas(1 + partners_.size());
  BatchStats batch_stats;
  for (; next_row_ < std::min(rows.size(), first + max_rows_per_turn); ++next_row_) {
    source_.on_scored(model_.learn(rows_, next_row_, batch_stats));
    batch_stats.unlabelled += std::isnan(rows_.labels[next_row_]) ? 1U : 0U;
  }
  credit_ += static_cast<double>(rows.starts[next_row_] - rows.starts[first]) *
             static_cast<double>(model_.replica().weights.rows());
  return batch_stats;
}

void OnlineGossip::begin_exchange(Outbox<Message>& outbox) {
  const auto peer = std::ranges::find_if(
      outdated_, [this](NodeId outdated) { return !has_peer(unanswered_, outdated); });
  if (peer == outdated_.end() || (last_asked_ && seconds_ < asked_at_ + reply_timeout_seconds)) {
    return;
  }
  outbox.send(*peer, ExchangeRequest{{model_.replica(), is_stale_}});
  unanswered_.push_back(*peer);
  last_asked_ = *peer;
  asked_at_ = seconds_;
  without_progress_ =
      OnlineModel::is_provisional(model_.replica()) ? Matrix() : model_.replica().weights;
  outdated_.erase(peer);
}

void OnlineGossip::on(NodeId from, ExchangeRequest request, Outbox<Message>& outbox) {
  if (has_peer(unanswered_, from) && !has_peer(crossed_, from)) {
    crossed_.push_back(from);
  }
  ExchangeReply reply{{model_.replica(), is_stale_}};
  merge(from, std::move(request));
  outbox.send(from, std::move(reply));
}

// The peer has not seen the steps taken since the request, and averaging would halve them. So they
// are added to its reply first.
void OnlineGossip::on(NodeId from, ExchangeReply reply, Outbox<Message>& /*outbox*/) {
  if (std::erase(unanswered_, from) == 0) {
    throw BadMessage("its reply matches no exchange request");
  }
  if (Matrix& theirs = reply.replica.weights; last_asked_ == from) {
    last_asked_.reset();
    if (theirs.rows() == without_progress_.rows() && theirs.cols() == without_progress_.cols()) {
      theirs += model_.replica().weights - without_progress_;
    }
  }
  // Requests that cross make an exchange by themselves. Averaging with the replies too would move
  // the two models apart again.
  if (std::erase(crossed_, from) == 0) {
    merge(from, std::move(reply));
  }
}

void OnlineGossip::merge(NodeId from, ExchangeMessage exchange) {
  const ReplicaState& own = model_.replica();
  ReplicaState& theirs = exchange.replica;
  if (!theirs.is_valid_beside(own)) {
    throw BadMessage("its model has other dimensions, or negative statistics");
  }
  // Averaging with the model of a node that has restarted or just joined would undo the others'
  // progress, so that node copies instead. Two nodes that have both just started are close, so they
  // need a wider margin. So do two newcomers that have met each other first, and are no longer
  // stale. A provisional model may hold an outlier, and is never averaged.
  const bool is_provisional =
      OnlineModel::is_provisional(own) || OnlineModel::is_provisional(theirs);
  const auto lags = [&](double rows, bool is_stale, double other_rows, bool is_other_stale) {
    const double margin_if_stale = is_other_stale ? 2 : 1;
    const double margin = is_stale ? margin_if_stale : max_lag_to_average;
    return (is_provisional ? 1 : margin) * rows < other_rows;
  };
  const bool was_stale = std::exchange(is_stale_, false);
  // What a merge changes is not this node's progress.
  const bool tracks_progress = last_asked_ && without_progress_.size() > 0;
  if (tracks_progress) {
    without_progress_ -= own.weights;
  }
  // Among provisional models, one that began from an initial model is ahead.
  const bool only_one_has_initial = OnlineModel::is_provisional(own) &&
                                    OnlineModel::is_provisional(theirs) &&
                                    own.initial.size() != theirs.initial.size();
  if (only_one_has_initial ? own.initial.size() == 0
                           : lags(own.rows, was_stale, theirs.rows, exchange.is_stale)) {
    mark_outdated_except(model_.adopt(std::move(theirs)) ? id_ : from);
    // A copy is published at once, since until then the node predicts with an untrained model.
    is_published_ = source_.publish(model_.raw());
  } else if (!is_provisional && !lags(theirs.rows, exchange.is_stale, own.rows, was_stale)) {
    if (differs_from(theirs)) {
      is_published_ = false;
      mark_outdated_except(from);
    }
    model_.blend(std::move(theirs));
  }
  if (tracks_progress) {
    without_progress_ += own.weights;
  }
  source_.count_exchange();
}

bool OnlineGossip::differs_from(const ReplicaState& theirs) const {
  const ReplicaState& own = model_.replica();
  const auto size_of = [&](const auto& weights) {
    return (weights.rowwise() * own.feature_scale.row(0).max(theirs.feature_scale.row(0)))
        .abs()
        .maxCoeff();
  };
  return own.centres != theirs.centres ||
         size_of(own.weights - theirs.weights) > agreement * size_of(own.weights);
}

void OnlineGossip::mark_outdated_except(NodeId peer) {
  for (const NodeId partner : partners_) {
    if (partner != peer && !has_peer(outdated_, partner)) {
      outdated_.push_back(partner);
    }
  }
}

void OnlineGossip::on_peer(NodeId peer, PeerNews news) {
  update_partners(partners_, peer, news);
  std::erase(outdated_, peer);
  if (has_peer(partners_, peer)) {
    outdated_.push_back(peer);
  }
  if (news == PeerNews::restarted) {
    std::erase(unanswered_, peer);
    std::erase(crossed_, peer);
  }
  if (news != PeerNews::here && last_asked_ == peer) {
    last_asked_.reset();
  }
}

}  // namespace hearsay::internal
