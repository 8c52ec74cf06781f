#pragma once

#include <optional>
#include <utility>
#include <variant>

#include "actors/learner/learner.h"
#include "net/codec_eigen.h"

namespace hearsay {

/// Turns an algorithm's typed handlers into a Learner.
template <Algorithm Method>
class LearnerFor final : public Learner {
 public:
  LearnerFor(NodeSetup setup, Dataset shard) : setup_(std::move(setup)), shard_(std::move(shard)) {}

  Begun handle(const Begin& begin) override {
    schema_ = schema_to_train(setup_, begin.schema);
    method_ = std::make_unique<Method>(setup_, std::move(shard_), *schema_);
    return {method_->plan(), method_->standing()};
  }

  TurnTaken handle(const TakeTurn& request) override {
    if constexpr (requires { method_->miss_rows(request.missed_rows); }) {
      method_->miss_rows(request.missed_rows);
    }
    Outbox<Message> outbox;
    // A message may have ended its work since the turn was asked for.
    const bool ready = method_->standing().activity == Activity::ready;
    const Turn turn = ready ? method_->take_turn(outbox) : Turn{};
    return {turn, encode(outbox), method_->standing()};
  }

  Delivered handle(const Deliver& deliver) override {
    Outbox<Message> outbox;
    try {
      std::visit([&](auto message) { method_->on(deliver.from, std::move(message), outbox); },
                 net::decode<Message>(*deliver.body));
    } catch (const net::WireError& error) {
      return {deliver.from, {}, method_->standing(), error.what()};
    } catch (const BadMessage& error) {
      return {deliver.from, {}, method_->standing(), error.what()};
    }
    return {deliver.from, encode(outbox), method_->standing(), std::nullopt};
  }

  Finished handle(const Finish& /*finish*/) override {
    Finished finished{std::nullopt, method_->findings()};
    if (const std::optional<Matrix> answer = method_->answer()) {
      finished.model = make_model(*answer, *schema_, setup_.model.loss);
    }
    return finished;
  }

  void handle(const PeerRestarted& restart) override {
    if constexpr (requires { method_->on_restart(restart.peer); }) {
      method_->on_restart(restart.peer);
    }
  }

 private:
  using Message = typename Method::Message;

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
};

}  // namespace hearsay
