#include "actors/gossip/roster.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "data/random.h"
#include "net/bytes.h"

namespace hearsay::internal {
namespace {

bool is_valid(const Roster& roster) {
  constexpr std::uint64_t max_number = std::uint64_t{1} << 62U;
  const auto is_list = [](const std::vector<Participant>& list) {
    return list.size() <= MemberList::max_records &&
           std::ranges::adjacent_find(list, std::greater_equal{}, &Participant::id) == list.end();
  };
  return roster.number <= max_number && (roster.number == 0) == (roster.token == 0) &&
         roster.seconds >= 0 && roster.seconds < 1e11 && is_list(roster.present) &&
         is_list(roster.absent);
}

/// Adds to `later.absent` the nodes of `earlier` that it does not account for.
void account_for(const Roster& earlier, Roster& later) {
  std::set<NodeId> ids;
  std::set<std::uint64_t> shards;
  for (const Participant& participant : later.present) {
    ids.insert(participant.id);
    shards.insert(participant.shard);
  }
  std::map<NodeId, Participant> absent;
  const auto note = [&](const Participant& participant) {
    if (!ids.contains(participant.id) && !shards.contains(participant.shard) &&
        absent.size() < MemberList::max_records) {
      Participant& known = absent.try_emplace(participant.id, participant).first->second;
      // Any fixed order would do, so that all the nodes keep the same entry.
      known = std::min(known, participant, [](const Participant& left, const Participant& right) {
        return std::tie(left.absent_since, left.shard) < std::tie(right.absent_since, right.shard);
      });
    }
  };
  std::ranges::for_each(later.absent, note);
  std::ranges::for_each(earlier.absent, note);
  for (Participant participant : earlier.present) {
    participant.absent_since = later.seconds;
    note(participant);
  }
  later.absent.clear();
  for (const auto& [id, participant] : absent) {
    later.absent.push_back(participant);
  }
}

}  // namespace

Roster Roster::successor(const MemberList& members, double now_seconds) const {
  const Member& own = members.own();
  Roster next{number + 1, shared_bits(own.id, own.incarnation, number) | 1U,
              std::max(seconds, now_seconds)};
  for (const NodeId id : members.live()) {
    const Member& member = *members.find(id);
    next.present.push_back({id, member.shard, member.rows});
  }
  account_for(*this, next);
  return next;
}

bool Roster::merge(Roster other) {
  if (!is_valid(other)) {
    throw net::WireError("it sent an invalid roster");
  }
  Roster merged = *this;
  if (std::tie(other.number, other.token) > std::tie(number, token)) {
    std::swap(merged, other);
  }
  account_for(other, merged);
  const bool has_changed = merged != *this;
  *this = std::move(merged);
  return has_changed;
}

std::optional<NodeId> Roster::rank_of(const Member& member) const {
  const auto found = std::ranges::lower_bound(present, member.id, {}, &Participant::id);
  return found != present.end() && found->id == member.id && found->shard == member.shard
             ? std::optional(static_cast<NodeId>(found - present.begin()))
             : std::nullopt;
}

std::uint64_t Roster::digest() const {
  std::uint64_t hash = token;
  for (const Participant& participant : absent) {
    hash = shared_bits(hash, participant.id, participant.shard);
  }
  return hash;
}

}  // namespace hearsay::internal
