#include "actors/node/stall_detector.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "net/codec.h"

namespace hearsay::internal {
namespace {

constexpr int counts_per_timeout = 6;
constexpr std::size_t max_waits_listed = 8;

}  // namespace

void StallDetector::note_activity_of(NodeId peer) {
  was_active_ = true;
  if (const auto found = peers_.find(peer); found != peers_.end()) {
    found->second.report = {};
  }
}

void StallDetector::note_restart(NodeId peer) {
  was_active_ = true;
  peers_.erase(peer);
}

void StallDetector::note_done(NodeId peer) { peers_[peer].is_done = true; }

void StallDetector::receive(NodeId peer, const ReliableMessage& message) {
  auto report = net::decode<Report>(*message.body);
  if (report.waits.size() > max_waits_listed) {
    throw net::WireError("it listed too many waiting nodes");
  }
  peers_[peer].report = std::move(report);
}

void StallDetector::heartbeat_tick(const AlgorithmState& algorithm) {
  if (++ticks_ % (FailureDetector::lost_after / counts_per_timeout) != 0) {
    return;
  }
  const bool is_active = std::exchange(was_active_, false) ||
                         algorithm.activity != Activity::waiting || algorithm.timer_at ||
                         awaits_latecomer();
  own_ = is_active ? Report{} : next_report(algorithm);
  send_report();
  if (has_stalled()) {
    cause_ = describe_waits();
  }
}

bool StallDetector::awaits_latecomer() const {
  return Time(clock_.seconds()) < policy_.wait &&
         std::ranges::any_of(links_.all(),
                             [](const Link& link) { return !link.is_bridge && !link.incarnation; });
}

StallDetector::Report StallDetector::next_report(const AlgorithmState& algorithm) const {
  const std::optional<NodeId> awaited = algorithm.awaited;
  const bool is_out_of_reach = awaited && links_.has(*awaited) && !links_.to(*awaited).works();
  Report next{own_.count, {{setup_.id, {0, awaited, is_out_of_reach}}}};
  for (const Link& link : links_.all()) {
    const auto found = peers_.find(link.peer);
    const Peer peer = found != peers_.end() ? found->second : Peer{};
    if (!link.works() || peer.is_done) {
      continue;
    }
    next.count = std::min(next.count, peer.report.count);
    for (auto [node, wait] : peer.report.waits) {
      if (++wait.hops < setup_.nodes() &&
          (!next.waits.contains(node) || wait.hops < next.waits[node].hops)) {
        next.waits[node] = wait;
      }
    }
  }
  ++next.count;
  while (next.waits.size() > max_waits_listed) {
    next.waits.erase(std::prev(next.waits.end()));
  }
  return next;
}

// A link has at most one report outstanding, so that none pile up on a slow one.
void StallDetector::send_report() {
  if (own_.count == 0 && peers_.empty()) {
    return;
  }
  for (Link& link : links_.all()) {
    if (link.works() && link.all_delivered() &&
        std::exchange(peers_[link.peer].count_sent, own_.count) != own_.count) {
      links_.send(link, {MessageType::idle, net::encode_shared(own_)});
    }
  }
}

// A lost node may yet come back and wake the rest, so they first wait for that. Twice the diameter
// allows for the longer paths around it.
bool StallDetector::has_stalled() const {
  const double grace = counts_per_timeout * std::max(1.0, policy_.rejoin / policy_.timeout);
  return own_.count > grace && own_.count > grace + 2 * setup_.network->diameter_bound();
}

std::string StallDetector::describe_waits() const {
  std::vector<std::string> waits;
  for (const auto& [node, wait] : own_.waits) {
    waits.push_back(fmt::format("node {} for {}{}", node,
                                wait.awaited ? fmt::format("node {}", *wait.awaited) : "a message",
                                wait.is_out_of_reach ? " (which is out of reach)" : ""));
  }
  const bool has_more = waits.size() == max_waits_listed && setup_.nodes() > max_waits_listed;
  return fmt::format("every node that is still training is waiting: {}{}", fmt::join(waits, ", "),
                     has_more ? ", and so on" : "");
}

}  // namespace hearsay::internal
