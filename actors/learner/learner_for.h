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
    schema_ = begin.schema;
    method_ = std::make_unique<Method>(setup_, std::move(shard_), *schema_);
    return {method_->default_epochs()};
  }

  TurnTaken handle(const TakeTurn& /*turn*/) override {
    Outbox<Message> outbox;
    const Turn turn = method_->take_turn(outbox);
    return {turn, encode(outbox)};
  }

  Delivered handle(const Deliver& deliver) override {
    Outbox<Message> outbox;
    try {
      std::visit([&](auto message) { method_->on(deliver.from, std::move(message), outbox); },
                 net::decode<Message>(*deliver.body));
    } catch (const net::WireError& error) {
      return {deliver.from, {}, error.what()};
    } catch (const BadMessage& error) {
      return {deliver.from, {}, error.what()};
    }
    return {deliver.from, encode(outbox), std::nullopt};
  }

  Finished handle(const Finish& /*finish*/) override {
    return {make_model(method_->answer(), *schema_, setup_.model.loss)};
  }

  void handle(const PeerRestarted& restart) override { method_->on_restart(restart.peer); }

 private:
  using Message = typename Method::Message;

  static std::vector<Outgoing> encode(const Outbox<Message>& outbox) {
    std::vector<Outgoing> outgoing;
    for (const auto& [to, message] : outbox.messages) {
      outgoing.push_back({to, net::encode_shared(message)});
    }
    return outgoing;
  }

  NodeSetup setup_;
  Dataset shard_;
  std::shared_ptr<const Schema> schema_;
  std::unique_ptr<Method> method_;
};

}  // namespace hearsay
