#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "actors/gossip/member_list.h"
#include "actors/protocol/participant.h"

namespace hearsay::internal {

/// The nodes that run a batch job together for a while. Any node may propose the next roster.
/// It is gossiped, and every node ends up with the same one.
struct Roster {
  std::uint64_t number = 0;  ///< 0 before the first.
  std::uint64_t token = 0;   ///< Tells apart the proposals that have one number. Never 0 in them.
  double seconds = 0;        ///< On the job's clock, when it was proposed.
  std::vector<Participant> present;  ///< Ascending.
  /// Those of earlier rosters whose rows no present node has, ascending. The job's result must
  /// own up to them.
  std::vector<Participant> absent;
  NodeId quorum = 0;  ///< The most nodes that any member was told to wait for, or 0.
  double spent = 0;   ///< The share of a budget of epochs or rounds that earlier rosters used.

  /// The roster after this one, of all the live members.
  [[nodiscard]] Roster successor(const MemberList& members, double now_seconds,
                                 double now_spent) const;

  /// Keeps the later of the two, and all that either knows of absent nodes and the quorum. Returns
  /// whether this one has changed. Throws net::WireError.
  bool merge(Roster other);

  /// A roster from before the first, for a node that resumes. The nodes that it last ran with are
  /// absent until they return.
  static Roster resuming(std::vector<Participant> earlier, double seconds);

  /// The member's position in `present`, if it is there with the rows that it has now.
  [[nodiscard]] std::optional<NodeId> rank_of(const Member& member) const;
  [[nodiscard]] std::uint64_t digest() const;

  bool operator==(const Roster&) const = default;
  void serialize(auto& archive) { archive(number, token, seconds, present, absent, quorum, spent); }
};

}  // namespace hearsay::internal
