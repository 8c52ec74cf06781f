#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "actors/learner/messages.h"
#include "actors/protocol/checkpoint.h"
#include "actors/protocol/fault.h"
#include "actors/protocol/reports.h"
#include "net/address.h"
#include "net/frame.h"

// Everything that can happen to a node, and everything that it can ask its host to do.
namespace hearsay::internal {

enum class Timer : std::uint8_t {
  schema_reminder,
  schema_timeout,
  acks,
  heartbeat,
  report,
  snapshot,
  throttle,
  turn,
  wake_learner,
  method,
  time_limit,
  checkpoint,
  node_fault,
  disk_timeout,
  linger,
  // These belong to a ClusterNode.
  gossip,
  spread_news
};
inline constexpr std::size_t timer_kinds = static_cast<std::size_t>(Timer::spread_news) + 1;

struct Start {};
/// Stops the whole job.
struct Interrupt {};
/// Takes this node out of the job, which continues without it.
struct Leave {};
/// New rows have arrived for an online learner.
struct RowsAvailable {};
struct LinkUp {
  NodeId peer = 0;
  std::uint64_t incarnation = 0;
};
struct LinkDown {
  NodeId peer = 0;
};
/// A long frame is still arriving.
struct LinkBusy {
  NodeId peer = 0;
};
struct FrameArrived {
  NodeId from = 0;
  net::Frame frame;
};
struct TimerFired {
  Timer timer = Timer::schema_timeout;
  std::uint32_t owner = 0;  ///< As in the SetTimer.
};
struct Stored {
  std::optional<std::string> error;
};

/// The addresses of a name.
struct Resolved {
  std::vector<net::Address> addresses;
};
/// The node at this address is one that is connected already, or is this one.
struct Contacted {
  net::Address address;
  NodeId peer = 0;
};
/// This end of a new connection has this IP address.
struct Located {
  std::string host;
};

using Event = std::variant<Start, Interrupt, LinkUp, LinkDown, LinkBusy, FrameArrived, TimerFired,
                           Stored, Begun, TurnTaken, Delivered, Saved, Regrouped, PeerNoted,
                           ModelCollected, LearnerFailed, Leave, RowsAvailable, SnapshotTaken,
                           FinishReply, Resolved, Contacted, Located>;

struct Transmit {
  NodeId to = 0;
  std::uint64_t incarnation = 0;
  net::Frame frame;
  Time delay{};  ///< Added by an injected fault.
  FrameKind kind = FrameKind::payload;
};
/// Opens and maintains a connection to a node that is not a neighbour in the job's graph.
struct Connect {
  NodeId peer = 0;
  std::optional<net::Address> address{};  ///< By default, the one in the job.
};
/// Closes the connection to a peer, and stops dialling it.
struct Release {
  NodeId peer = 0;
};
/// Answered by Resolved, unless the lookup fails.
struct Resolve {
  net::Address name;
  Level failure_level = Level::debug;
};
/// Dials an address once. If a node is there, LinkUp or Contacted follows.
struct Contact {
  net::Address address;
  Level failure_level = Level::debug;
};
/// Closes the connection. The host then makes a new one.
struct Disconnect {
  NodeId peer = 0;
};
struct SetTimer {
  Timer timer = Timer::schema_timeout;
  Time delay{};
  std::uint32_t owner = 0;  ///< Tells apart the timers of the machines that a ClusterNode runs.
};
/// Answered by Stored.
struct Store {
  std::shared_ptr<const Checkpoint> checkpoint;
};

/// The learner must handle these in order.
using LearnerRequest = std::variant<Begin, TakeTurn, Deliver, Save, Regroup, PeerChanged,
                                    TakeSnapshot, CollectModel, FinishRequest>;

/// A node has no further effects after it reports a NodeOutcome, or an InjectedFault that is a
/// crash.
using Effect = std::variant<Transmit, Connect, Disconnect, SetTimer, Store, LearnerRequest,
                            NodeReport, Release, Resolve, Contact>;

}  // namespace hearsay::internal
