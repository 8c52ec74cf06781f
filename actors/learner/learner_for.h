#pragma once

#include <optional>
#include <utility>
#include <variant>

#include "actors/learner/learner.h"
#include "net/codec_eigen.h"

namespace hearsay::internal {

/// Turns an algorithm's typed handlers into a Learner.
template <NodeAlgorithm Method>
class LearnerFor final : public Learner {
 public:
  LearnerFor(NodeSetup setup, Dataset shard) : setup_(std::move(setup)), shard_(std::move(shard)) {}

  Begun handle(const Begin& begin) override {
    schema_ = schema_to_train(setup_, begin.schema);
    conform(schema_->first_index.value_or(1), schema_->encoding, shard_);
    const Shard shard(std::move(shard_), *schema_, setup_.model.loss);
    method_ = std::make_unique<Method>(setup_, shard, *schema_);
    if (begin.state) {
      StateKeeper::load(*method_, *begin.state);
    }
    if constexpr (requires { method_->rejoin(); }) {
      if (begin.rejoins) {
        method_->rejoin();
      }
    }
    SchedulingHints hints = method_->hints();
    hints.regroups = regroups;
    is_online_ = hints.is_online;
    return {hints, method_->state()};
  }

  TurnTaken handle(const TakeTurn& request) override {
    if constexpr (requires { method_->miss_rows(request.missed_rows); }) {
      method_->miss_rows(request.missed_rows);
    }
    if constexpr (requires { method_->set_time(request.seconds); }) {
      method_->set_time(request.seconds);
    }
    Turn turn;
    Reaction reaction = react(std::nullopt, [&](Outbox<Message>& outbox) {
      // A message handled since the turn was requested may have left the algorithm with no work.
      if (is_online_ || method_->state().activity == Activity::ready) {
        turn = method_->take_turn(outbox);
      }
    });
    return {turn, std::move(reaction)};
  }

  Delivered handle(const Deliver& deliver) override {
    return {deliver.from, react(deliver.from, [&](Outbox<Message>& outbox) {
              std::visit(
                  [&](auto message) { method_->on(deliver.from, std::move(message), outbox); },
                  decode(*deliver.body));
            })};
  }

  Saved handle(const Save& save) override {
    State state = StateKeeper::save(*method_);
    state.rounds = method_->stats().rounds;
    net::require_finite<float>(state.floats);
    net::require_finite<double>(state.doubles);
    return {save.purpose, std::make_shared<const State>(std::move(state))};
  }

  Regrouped handle(const Regroup& regroup) override {
    if constexpr (regroups) {
      StateKeeper::load(*method_, *regroup.state);
      method_->regroup(*regroup.group);
    }
    return {method_->state()};
  }

  PeerNoted handle(const PeerChanged& change) override {
    if constexpr (requires { method_->on_peer(change.peer, change.news); }) {
      method_->on_peer(change.peer, change.news);
    }
    return {change, method_->state()};
  }

  SnapshotTaken handle(const TakeSnapshot& request) override {
    SnapshotTaken snapshot{request.snapshot_index, std::nullopt, method_->stats().rounds};
    try {
      snapshot.model = model_so_far();
    } catch (const std::exception&) {
      // A user's algorithm may have no model yet, and a snapshot must not make it fail.
    }
    return snapshot;
  }

  ModelCollected handle(const CollectModel& /*request*/) override {
    return {model_so_far(), method_->stats()};
  }

  /// Null before Begin.
  [[nodiscard]] const Method* method() const { return method_.get(); }

 private:
  using Message = typename Method::Message;
  static constexpr bool regroups = requires(Method method, Group group) { method.regroup(group); };

  [[nodiscard]] std::optional<LinearModel> model_so_far() const {
    const std::optional<Matrix> answer = method_->answer();
    return answer ? std::optional(make_model(*answer, *schema_, setup_.model.loss)) : std::nullopt;
  }

  Reaction react(std::optional<NodeId> sender, auto handler) {
    Outbox<Message> outbox;
    try {
      handler(outbox);
    } catch (const BadMessage& error) {
      if (!error.sender() && !sender) {
        throw;
      }
      return {
          {}, method_->state(), Refusal{error.sender() ? *error.sender() : *sender, error.what()}};
    }
    return {encode(outbox), method_->state(), std::nullopt};
  }

  static Message decode(const net::Bytes& body) {
    try {
      return net::decode<Message>(body);
    } catch (const net::WireError& error) {
      throw BadMessage(error.what());
    }
  }

  static std::vector<Outgoing> encode(const Outbox<Message>& outbox) {
    std::vector<Outgoing> outgoing;
    outgoing.reserve(outbox.addresses.size());
    for (std::size_t encoded = 0; const auto [to, message] : outbox.addresses) {
      const bool is_new = std::exchange(encoded, message + 1) <= message;
      outgoing.push_back(
          {to, is_new ? net::encode_shared(outbox.messages[message]) : outgoing.back().body});
    }
    return outgoing;
  }

  NodeSetup setup_;
  Dataset shard_;
  std::shared_ptr<const Schema> schema_;
  std::unique_ptr<Method> method_;
  bool is_online_ = false;
};

}  // namespace hearsay::internal
