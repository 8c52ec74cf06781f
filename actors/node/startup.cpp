#include "actors/node/startup.h"

#include <algorithm>

#include <fmt/format.h>

#include "data/limits.h"

namespace hearsay::internal {

std::optional<std::string> conflict_in(const Schema& merged) {
  if (!merged.encoding->conflict.empty()) {
    return merged.encoding->conflict;
  }
  if (merged.has_offsets() && merged.classes.size() > 2) {
    return "together the shards have more than two classes, which an offset does not allow";
  }
  if (!merged.is_valid()) {
    return fmt::format(
        "together the shards have {} classes of {} features; the limits are {} classes, {} "
        "features and {} weights",
        merged.classes.size(), merged.width, limits::classes, limits::features, limits::weights);
  }
  return std::nullopt;
}

Startup::Startup(Schema own, StartState from, const Parts& parts)
    : parts_(parts),
      from_(std::move(from)),
      is_late_(from_.restarted_at.has_value()),
      agreement_(parts.setup.place(),
                 parts.policy.schema ? std::nullopt : std::optional(std::move(own)),
                 parts.policy.warm_start) {}

void Startup::start() {
  Timers& timers = parts_.timers;
  if (parts_.setup.row_source) {
    // An online algorithm finds out for itself whether it is behind, so it need not listen first.
    timers.set(Timer::schema_reminder, Time(0));
  } else if (parts_.policy.schema && !from_.checkpoint) {
    timers.set(Timer::schema_reminder, listening_time);
  } else {
    timers.set(Timer::schema_reminder,
               std::min(first_reminder, parts_.policy.wait / 2) + allowance_for_depth());
    timers.set(Timer::schema_timeout, timeout());
  }
  if (from_.restarted_at) {
    parts_.clock.advance_to(*from_.restarted_at);
    parts_.clock.expose_to_faults();
  }
  send(from_.restarted_at && from_.checkpoint ? agreement_.adopt(from_.checkpoint->schema)
                                              : agreement_.start());
}

void Startup::on_frame(MessageType type, const net::SharedBytes& body) {
  if (schema()) {
    return;
  }
  if (type == MessageType::late_schema) {
    send(agreement_.receive_late(*body));
    is_late_ = true;
  } else if (parts_.policy.schema && parts_.clock.is_running()) {
    send(agreement_.adopt(*parts_.policy.schema));
    is_late_ = true;
  }
}

void Startup::receive(NodeId from, const ReliableMessage& message) {
  send(agreement_.receive(from, message));
}

void Startup::on_peer_restart(NodeId peer) { send(agreement_.on_restart(peer)); }

void Startup::on_reminder() {
  if (from_.checkpoint) {
    send(agreement_.adopt(from_.checkpoint->schema));
  } else if (parts_.policy.schema) {
    send(agreement_.adopt(*parts_.policy.schema));
  } else {
    parts_.effects.emplace_back(NodeLog{fmt::format("is {}, and will give up after {:g} s in total",
                                                    describe_wait(), timeout().count())});
    parts_.timers.set(Timer::schema_reminder, reminder_interval);
  }
}

std::string Startup::timeout_cause() const {
  return fmt::format("it gave up after {:g} s of {}; to wait longer, raise network.wait_seconds",
                     timeout().count(), describe_wait());
}

std::optional<std::string> Startup::why_unfit() const {
  const Schema& agreed = *schema();
  if (from_.checkpoint && from_.checkpoint->schema != agreed) {
    return "the other nodes' data have changed since its checkpoint was written";
  }
  if (auto conflict = conflict_in(agreed)) {
    return conflict;
  }
  if (agreed.rows == 0 && !parts_.setup.row_source) {
    return "none of the shards has any rows";
  }
  if (traits_of(parts_.setup.model.loss).has_log_link && agreed.label.max <= 0) {
    return "every row of every shard has the label 0, so there is nothing to predict";
  }
  if (agreed.classes.size() == 1) {
    return fmt::format(
        "every row of every shard has the label {}, but at least two classes are needed",
        agreed.encoding->label_text(agreed.classes.front().label));
  }
  return std::nullopt;
}

Begin Startup::begin_request() const {
  const State* state = from_.checkpoint ? &from_.checkpoint->state : nullptr;
  const FinishState* finish = from_.checkpoint ? &from_.checkpoint->finish : nullptr;
  return {schema(),
          {from_.checkpoint, state},
          is_late_,
          {from_.checkpoint, finish},
          agreement_.warm_start()};
}

void Startup::send(const SchemaAgreement::Messages& messages) const {
  for (const auto& [to, message] : messages) {
    parts_.links.send(parts_.links.to(to), message);
  }
}

std::string Startup::describe_wait() const {
  std::vector<NodeId> absent;
  for (const Link& link : parts_.links.all()) {
    if (!link.up) {
      absent.push_back(link.peer);
    }
  }
  return absent.empty() ? fmt::format("waiting for {} to hear from the remaining nodes",
                                      parts_.links.name_peers(agreement_.awaited()))
                        : fmt::format("waiting for {} to connect", parts_.links.name_peers(absent));
}

// The schema travels up the spanning tree and back down, so a deep tree needs more time.
Time Startup::allowance_for_depth() const {
  constexpr double usual_height = 2;
  constexpr Time max_round_trip{2.5};
  return max_round_trip * std::max(0.0, parts_.setup.network->tree_height() - usual_height);
}

}  // namespace hearsay::internal
