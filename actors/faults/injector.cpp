#include "actors/faults/injector.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <utility>

#include "data/random.h"

namespace hearsay::internal {
namespace {

bool is_cut(const Fault& partition, Edge link) {
  const auto group_of = [&](NodeId node) {
    return std::ranges::find_if(partition.groups, [node](const std::vector<NodeId>& group) {
      return std::ranges::binary_search(group, node);
    });
  };
  const auto sender = group_of(link.from);
  const auto receiver = group_of(link.to);
  return partition.groups.empty() || (partition.one_way ? sender < receiver : sender != receiver);
}

}  // namespace

Injector::Injector(std::shared_ptr<const FaultPlan> plan, NodeId id, std::uint64_t seed,
                   double started_at, bool reports_drops)
    : plan_(std::move(plan)),
      id_(id),
      seed_(seed),
      draws_(std::bit_cast<std::uint64_t>(started_at)),
      dropped_(&never, reports_drops ? 1 : 0) {
  for (const Fault& fault : faults()) {
    if (fault.halts_nodes() && fault.hits(id_) && (!fault.until || *fault.until > started_at)) {
      node_faults_.push_back(&fault);
    }
  }
  std::ranges::stable_sort(node_faults_, std::greater{}, &Fault::from);
}

std::span<const Time> Injector::delays_for(NodeId to, FrameKind kind, std::size_t bytes,
                                           double seconds) {
  std::size_t copies = 1;
  double sending = 0;
  for (const Fault& fault : faults()) {
    if (!fault.is_on_at(seconds) || !hits_link(fault, to)) {
      continue;
    }
    if ((fault.kind == FaultKind::drop && draw() < fault.probability) ||
        (fault.kind == FaultKind::partition && is_cut(fault, {id_, to}))) {
      return dropped_;
    }
    if (fault.kind == FaultKind::duplicate && draw() < fault.probability) {
      copies = 2;
    } else if (fault.kind == FaultKind::bandwidth) {
      sending = std::max(sending, 8e-6 * static_cast<double>(bytes) / fault.mbit);
    }
  }
  const auto queued = sending > 0 ? wait_in_queue(to, kind, sending, seconds) : 0;
  if (!queued) {
    return dropped_;
  }
  const auto delays = std::span(delays_).first(copies);
  std::ranges::generate(delays, [&] { return Time(*queued + delay_to(to, seconds)); });
  return delays;
}

// On a real socket, the arriving bytes of a long frame show that the sender is alive. A delayed
// frame arrives all at once, so heartbeats skip the queue to give the same effect.
std::optional<double> Injector::wait_in_queue(NodeId to, FrameKind kind, double sending,
                                              double seconds) {
  if (kind == FrameKind::heartbeat) {
    return 0;
  }
  double& busy_until = busy_until_[to];
  const double wait = std::max(0.0, busy_until - seconds);
  if (wait > (kind == FrameKind::ack ? max_ack_queue_seconds : max_queue_seconds)) {
    return std::nullopt;
  }
  busy_until = seconds + wait + sending;
  return wait + sending;
}

double Injector::delay_to(NodeId to, double seconds) {
  double ms = 0;
  for (const Fault& fault : faults()) {
    if (fault.kind == FaultKind::delay && fault.is_on_at(seconds) && hits_link(fault, to)) {
      ms += std::max(0.0, fault.ms + fault.jitter_ms * (2 * draw() - 1));
    }
  }
  return ms / 1000;
}

double Injector::slowdown(double seconds) const {
  double factor = 1;
  for (const Fault& fault : faults()) {
    if (fault.kind == FaultKind::slow && fault.is_on_at(seconds) && fault.hits(id_)) {
      factor = std::max(factor, fault.factor);
    }
  }
  return factor;
}

std::optional<double> Injector::next_node_fault_at() const {
  return node_faults_.empty() ? std::nullopt : std::optional(node_faults_.back()->from);
}

std::optional<InjectedFault> Injector::take_node_fault(double seconds) {
  if (node_faults_.empty() || node_faults_.back()->from > seconds) {
    return std::nullopt;
  }
  const Fault& fault = *node_faults_.back();
  node_faults_.pop_back();
  InjectedFault injected{fault.kind == FaultKind::crash, seconds, fault.until};
  if (injected.until) {
    injected.until = std::max(*injected.until, seconds);
  }
  return injected;
}

std::span<const Fault> Injector::faults() const {
  return plan_ ? std::span(*plan_) : std::span<const Fault>();
}

bool Injector::hits_link(const Fault& fault, NodeId to) const {
  if (fault.links.empty()) {
    return fault.hits(id_) || fault.hits(to);
  }
  return std::ranges::any_of(fault.links, [&](Edge link) {
    return link == Edge{id_, to} || (!fault.one_way && link == Edge{to, id_});
  });
}

double Injector::draw() { return to_unit_interval(shared_bits(~seed_, ++draws_, id_)); }

}  // namespace hearsay::internal
