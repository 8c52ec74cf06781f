#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "actors/gossip/member_list.h"

namespace hearsay::internal {

/// A node, with the rows that it brings to a batch job.
struct Participant {
  NodeId id = 0;
  std::uint64_t shard = 0;
  std::uint64_t rows = 0;
  double absent_since = 0;  ///< On the job's clock. Only for Roster::absent.

  bool operator==(const Participant&) const = default;
  void serialize(auto& archive) { archive(id, shard, rows, absent_since); }
};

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

  /// The roster after this one, of all the live members.
  [[nodiscard]] Roster successor(const MemberList& members, double now_seconds) const;

  /// Keeps the later of the two, and all that either knows of absent nodes. Returns whether this
  /// one has changed. Throws net::WireError.
  bool merge(Roster other);

  /// The member's position in `present`, if it is there with the rows that it has now.
  [[nodiscard]] std::optional<NodeId> rank_of(const Member& member) const;
  [[nodiscard]] std::uint64_t digest() const;

  bool operator==(const Roster&) const = default;
  void serialize(auto& archive) { archive(number, token, seconds, present, absent); }
};

}  // namespace hearsay::internal
