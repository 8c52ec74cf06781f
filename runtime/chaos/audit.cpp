#include "runtime/chaos/audit.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "actors/learner/learner_for.h"
#include "algorithms/async/async_dual_averaging.h"

namespace hearsay::internal {
namespace {

/// A checksum that is linear in the gradient, so that checksums can be added like gradients.
double checksum(const Matrix& gradient) {
  return (gradient.rowwise() * PerColumn::LinSpaced(gradient.cols(), 1, 2)).cast<double>().mean();
}

}  // namespace

class Audit::Watched final : public Learner {
 public:
  Watched(Audit& audit, NodeId id, std::unique_ptr<Learner> learner)
      : audit_(audit), id_(id), learner_(std::move(learner)) {}

  Watched(const Watched&) = delete;
  Watched& operator=(const Watched&) = delete;

  ~Watched() override {
    audit_.turns_expected_ -= turns_held();
    audit_.methods_[id_] = nullptr;
    audit_.excuse_messages(id_, std::nullopt);
  }

  Begun handle(const Begin& begin) override {
    Begun begun = learner_->handle(begin);
    if (const auto* wrapper = dynamic_cast<LearnerFor<AsyncDualAveraging>*>(learner_.get())) {
      audit_.methods_[id_] = wrapper->method();
    }
    audit_.turns_expected_ += turns_held();
    audit_.note_sent(id_, begun.outgoing);
    return begun;
  }

  TurnTaken handle(const TakeTurn& turn) override {
    TurnTaken taken = learner_->handle(turn);
    audit_.turns_expected_ += method() != nullptr ? 1 : 0;
    audit_.note_sent(id_, taken.reaction.outgoing);
    return taken;
  }

  Delivered handle(const Deliver& deliver) override {
    audit_.note_received(id_, deliver);
    // A node that rejoins adopts a copy of the mass in the first request that it receives.
    if (method() != nullptr && method()->is_catching_up()) {
      const auto message = net::decode<AsyncDualAveraging::Message>(*deliver.body);
      if (const auto* request = std::get_if<AsyncDualAveraging::ExchangeRequest>(&message)) {
        audit_.turns_expected_ += std::max(0.0, request->estimates.turns - turns_held());
      }
    }
    Delivered delivered = learner_->handle(deliver);
    audit_.note_sent(id_, delivered.reaction.outgoing);
    return delivered;
  }

  Saved handle(const Save& save) override {
    audit_.has_changed_view_ = audit_.has_changed_view_ || save.purpose == Save::For::view_change;
    return learner_->handle(save);
  }

  Regrouped handle(const Regroup& regroup) override {
    Regrouped regrouped = learner_->handle(regroup);
    audit_.note_sent(id_, regrouped.reaction.outgoing);
    return regrouped;
  }

  PeerNoted handle(const PeerChanged& change) override {
    if (change.news == PeerNews::restarted) {
      audit_.excuse_messages(id_, change.peer);
    }
    PeerNoted noted = learner_->handle(change);
    audit_.note_sent(id_, noted.reaction.outgoing);
    return noted;
  }

  SnapshotTaken handle(const TakeSnapshot& request) override { return learner_->handle(request); }

  ModelCollected handle(const CollectModel& request) override {
    audit_.is_closed_ = true;
    return learner_->handle(request);
  }

  FinishReply handle(const FinishRequest& request) override {
    // A node whose method has ended drops the method's messages.
    audit_.is_closed_ = audit_.is_closed_ || std::holds_alternative<BeginFinish>(request.step);
    return learner_->handle(request);
  }

 private:
  [[nodiscard]] const AsyncDualAveraging* method() const { return audit_.methods_[id_]; }
  [[nodiscard]] double turns_held() const {
    return method() != nullptr ? method()->total_estimates().turns : 0;
  }

  Audit& audit_;
  NodeId id_;
  std::unique_ptr<Learner> learner_;
};

std::unique_ptr<Learner> Audit::watch(NodeId id, std::unique_ptr<Learner> learner) {
  return std::make_unique<Watched>(*this, id, std::move(learner));
}

void Audit::note_sent(NodeId from, const std::vector<Outgoing>& outgoing) {
  for (const Outgoing& sent : outgoing) {
    Message& message = in_flight_[{from, sent.to}].emplace_back(Message{sent.body});
    if (methods_[from] == nullptr) {
      continue;
    }
    // A request is a copy: its mass counts as the sender's until the reply arrives.
    const auto decoded = net::decode<AsyncDualAveraging::Message>(*sent.body);
    if (const auto* reply = std::get_if<AsyncDualAveraging::ExchangeReply>(&decoded)) {
      const double part = reply->weight / double{PushSum::node_weight};
      message.turns = part * reply->estimates.turns;
      message.gradient = part * checksum(reply->estimates.mean_gradient);
      message.generation = reply->generation;
    }
  }
}

// The simulator never copies a body, so its address says which message it is.
void Audit::note_received(NodeId to, const Deliver& deliver) {
  std::deque<Message>& queue = in_flight_[{deliver.from, to}];
  const auto received = std::ranges::find(queue, deliver.body, &Message::body);
  if (received == queue.end()) {
    note_violation(fmt::format("node {} received a message from node {} twice or out of order", to,
                               deliver.from));
    return;
  }
  for (auto skipped = queue.begin(); skipped != received; ++skipped) {
    turns_expected_ -= skipped->turns;
    if (!skipped->may_be_lost && !has_changed_view_) {
      note_violation(fmt::format("node {} missed a message from node {}", to, deliver.from));
    }
  }
  queue.erase(queue.begin(), received + 1);
}

void Audit::excuse_messages(NodeId node, std::optional<NodeId> peer) {
  for (auto& [ends, queue] : in_flight_) {
    const NodeId other = ends.first + ends.second - node;
    if ((ends.first == node || ends.second == node) && peer.value_or(other) == other) {
      std::ranges::for_each(queue, [](Message& message) { message.may_be_lost = true; });
    }
  }
}

void Audit::check_mass() {
  double turns = 0;
  for (const AsyncDualAveraging* method : methods_) {
    turns += method != nullptr ? method->total_estimates().turns : 0;
  }
  for (const auto& [ends, queue] : in_flight_) {
    for (const Message& message : queue) {
      turns += message.turns;
    }
  }
  if (!is_closed_ && !(std::abs(turns - turns_expected_) < 0.01 + 1e-6 * turns_expected_)) {
    note_violation(fmt::format("the nodes hold the mass of {:.3f} turns, and should hold {:.3f}",
                               turns, turns_expected_));
  }
}

void Audit::check_gradient_balance(const std::vector<NodeId>& present) {
  const auto is_present = [&](NodeId id) { return std::ranges::binary_search(present, id); };
  double surplus = 0;
  double size = 1;
  for (const NodeId id : present) {
    if (const AsyncDualAveraging* method = methods_[id]) {
      surplus += checksum(method->total_estimates().mean_gradient - method->own_gradient());
      size += checksum(method->own_gradient().abs());
    }
  }
  for (const auto& [ends, queue] : in_flight_) {
    const AsyncDualAveraging* receiver = is_present(ends.second) ? methods_[ends.second] : nullptr;
    for (const Message& message : queue) {
      const bool counts = receiver != nullptr && message.generation == receiver->generation();
      surplus += counts && !message.may_be_lost ? message.gradient : 0;
    }
  }
  if (!is_closed_ && !(std::abs(surplus) < 1e-4 * size)) {
    note_violation(fmt::format("the tracked gradients are off their sum by {:.3g}", surplus));
  }
}

void Audit::note_violation(std::string text) {
  if (!violation_) {
    violation_ = std::move(text);
  }
}

}  // namespace hearsay::internal
