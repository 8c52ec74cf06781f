#include "runtime/simulation/trace_words.h"

#include <fmt/format.h>

#include "actors/links/links.h"
#include "net/codec.h"
#include "runtime/results/summary.h"

namespace hearsay::internal {
namespace {

std::optional<std::string> describe_request(const LearnerRequest& request) {
  if (const auto* begin = std::get_if<Begin>(&request)) {
    return begin->state ? "begins from its checkpoint" : "begins";
  }
  if (const auto* change = std::get_if<PeerChanged>(&request)) {
    constexpr std::array news{"is away", "is here", "has restarted"};
    return fmt::format("learns that node {} {}", change->peer,
                       news.at(static_cast<std::size_t>(change->news)));
  }
  if (const auto* regroup = std::get_if<Regroup>(&request)) {
    return fmt::format("regroups, as one of {}, at round {}", regroup->group->members,
                       regroup->state->rounds);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> describe_frame(const net::Frame& frame,
                                          const std::vector<std::string>& names) {
  const auto header = net::decode<FrameHeader>(frame.head);
  if (!is_reliable(header.type) || header.ack.sequence == 0) {
    return std::nullopt;
  }
  constexpr std::array types{
      "(schema part)",          "(schema)",     "message", "(view change)", "(finish)",
      "(finish's view change)", "(conclusion)", "(idle)",  "(done)",        "(stop)"};
  static_assert(types.size() == static_cast<std::size_t>(MessageType::stop) + 1);
  std::string name = types.at(static_cast<std::size_t>(header.type));
  // An algorithm's message begins with the index of its type.
  if (header.type == MessageType::algorithm && !frame.body->empty() &&
      static_cast<std::size_t>(frame.body->front()) < names.size()) {
    name = names[static_cast<std::size_t>(frame.body->front())];
  }
  return fmt::format("{} #{}", name, header.ack.sequence);
}

std::optional<TraceEvent> describe_effect(const Effect& effect) {
  std::optional<std::string> text;
  const auto* report = std::get_if<NodeReport>(&effect);
  if (const auto* fault = std::get_if<InjectedFault>(report)) {
    return TraceEvent{.kind = TraceEvent::Kind::fault,
                      .text = fmt::format(
                          "{} {}", fault->is_crash ? "crashes" : "pauses",
                          fault->until ? fmt::format("until {:g} s", *fault->until) : "for good")};
  }
  if (const auto* log = std::get_if<NodeLog>(report)) {
    text = log->text;
  } else if (const auto* outcome = std::get_if<NodeOutcome>(report)) {
    text = fmt::format("ends: {}{}{}", status_name(*outcome), outcome->cause.empty() ? "" : ", ",
                       outcome->cause);
  } else if (const auto* request = std::get_if<LearnerRequest>(&effect)) {
    text = describe_request(*request);
  }
  return text ? std::optional(TraceEvent{.text = std::move(*text)}) : std::nullopt;
}

}  // namespace hearsay::internal
