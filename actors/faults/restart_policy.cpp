#include "actors/faults/restart_policy.h"

#include <algorithm>

#include <fmt/format.h>

namespace hearsay::internal {

RestartPolicy::RestartPolicy(NodeId first, NodeId count, NodeControl& control)
    : first_(first), control_(control), nodes_(count), counts_{count} {}

void RestartPolicy::on_fault(NodeId id, InjectedFault fault) {
  if (node(id).state == State::ended) {
    return;
  }
  // A node may report a second fault before the first has stopped it. The longer one decides.
  if (!is_running(id)) {
    const InjectedFault& first = node(id).fault;
    fault.is_crash = fault.is_crash || first.is_crash;
    fault.until = fault.until && first.until ? std::max(fault.until, first.until) : std::nullopt;
  }
  nodes_[id - first_].fault = fault;
  set_state(id, fault.until ? State::due_back : State::paused_for_good);
  if (fault.is_crash) {
    control_.kill(id);
  } else {
    control_.pause(id);
  }
  if (fault.until && is_interrupted_) {
    end_fault(id);
  } else if (fault.until) {
    control_.set_timer(id, Time(*fault.until - fault.at));
  } else if (fault.is_crash) {
    give_up(id);
  }
  give_up_if_job_is_over();
}

void RestartPolicy::on_timer(NodeId id) {
  if (is_due_back(id)) {
    end_fault(id);
  }
}

void RestartPolicy::on_end(NodeId id, bool has_model) {
  has_model_ = has_model_ || has_model;
  set_state(id, State::ended);
  give_up_if_job_is_over();
}

void RestartPolicy::interrupt() {
  is_interrupted_ = true;
  for (NodeId id = first_; id < first_ + nodes_.size(); ++id) {
    on_timer(id);
  }
  give_up_if_job_is_over();
}

void RestartPolicy::set_state(NodeId id, State state) {
  --counts_.at(static_cast<std::size_t>(node(id).state));
  ++counts_.at(static_cast<std::size_t>(state));
  nodes_[id - first_].state = state;
}

void RestartPolicy::end_fault(NodeId id) {
  const InjectedFault fault = node(id).fault;
  if (fault.is_crash && is_interrupted_) {
    give_up(id);
    return;
  }
  set_state(id, State::running);
  if (fault.is_crash) {
    control_.restart(id, fault.until.value());
  } else {
    control_.resume(id);
  }
}

void RestartPolicy::give_up(NodeId id) {
  const InjectedFault& fault = node(id).fault;
  set_state(id, State::ended);
  if (!fault.is_crash) {
    control_.kill(id);
  }
  control_.report_lost(id,
                       fmt::format("the fault plan {} it {}", fault.is_crash ? "crashed" : "paused",
                                   fault.until ? "until after the job had ended" : "for good"));
}

void RestartPolicy::give_up_if_job_is_over() {
  if (count(State::running) > 0 || (count(State::due_back) > 0 && !has_model_)) {
    return;
  }
  for (NodeId id = first_; id < first_ + nodes_.size(); ++id) {
    if (node(id).state != State::ended) {
      give_up(id);
    }
  }
}

}  // namespace hearsay::internal
