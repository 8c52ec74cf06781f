#pragma once

#include <cstdint>
#include <variant>

#include "actors/learner/messages.h"
#include "actors/protocol/reports.h"
#include "net/frame.h"

// Everything that can happen to a node, and everything that it can ask its host to do.
namespace hearsay {

enum class Timer : std::uint8_t {
  remind,
  give_up,
  receipts,
  report,
  rest,
  turn,
  time_limit,
  linger
};
inline constexpr std::size_t timer_kinds = static_cast<std::size_t>(Timer::linger) + 1;

struct Start {};
struct Interrupt {};
struct LinkUp {
  NodeId peer = 0;
  std::uint64_t incarnation = 0;
};
struct LinkDown {
  NodeId peer = 0;
};
struct FrameArrived {
  NodeId from = 0;
  net::Frame frame;
};
struct TimerFired {
  Timer timer = Timer::give_up;
};

using Event = std::variant<Start, Interrupt, LinkUp, LinkDown, FrameArrived, TimerFired, Begun,
                           TurnTaken, Delivered, Finished, LearnerFailed>;

struct Transmit {
  NodeId to = 0;
  std::uint64_t incarnation = 0;
  net::Frame frame;
};
struct Disconnect {
  NodeId peer = 0;
};
struct SetTimer {
  Timer timer = Timer::give_up;
  Time delay{};
};

/// The learner must handle these in order.
using LearnerRequest = std::variant<Begin, TakeTurn, Deliver, Finish, PeerRestarted>;

/// A NodeOutcome among the reports is the node's last effect.
using Effect = std::variant<Transmit, Disconnect, SetTimer, LearnerRequest, NodeReport>;

}  // namespace hearsay
