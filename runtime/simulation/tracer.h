#pragma once

#include "runtime/simulation/simulator.h"
#include "runtime/simulation/trace.h"
#include "runtime/simulation/trace_words.h"

namespace hearsay::internal {

/// Fills a Trace from a simulator's hooks.
class Tracer {
 public:
  /// Adds to `hooks`. The simulator must be in `simulator` by the time that it steps.
  Tracer(const JobConfig& job, const std::optional<Simulator>& simulator, SimulatorHooks& hooks)
      : simulator_(simulator), starts_(job.network.nodes) {
    hooks.observe = [this, inner = hooks.observe](NodeId id, const Effect& effect) {
      if (auto event = describe_effect(effect)) {
        add(event->kind, {id, id}, std::move(event->text));
      }
      inner(id, effect);
    };
    hooks.observe_event = [this](NodeId id, const Event& event) {
      if (std::holds_alternative<Start>(event) && starts_[id]++ > 0) {
        add(TraceEvent::Kind::fault, {id, id}, "restarts");
      } else if (const auto* failure = std::get_if<LearnerFailed>(&event)) {
        add(TraceEvent::Kind::fault, {id, id}, "fails: " + failure->cause);
      }
    };
    hooks.observe_frame = [this, names = *find_algorithm(job.algorithm).message_names](
                              TraceEvent::Kind fate, Edge link, const net::Frame& frame) {
      if (auto text = describe_frame(frame, names)) {
        add(fate, link, std::move(*text));
      }
    };
  }

  void add(TraceEvent::Kind kind, Edge link, std::string text) {
    trace_.add(
        {kind, simulator_ ? simulator_->now().count() : 0, link.from, link.to, std::move(text)});
  }

  [[nodiscard]] const Trace& trace() const { return trace_; }

 private:
  const std::optional<Simulator>& simulator_;
  std::vector<int> starts_;
  Trace trace_;
};

}  // namespace hearsay::internal
