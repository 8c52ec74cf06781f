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

std::pair<NodeId, std::uint64_t> key_of(const Participant& participant) {
  return {participant.id, participant.shard};
}

bool is_valid(const Roster& roster) {
  constexpr std::uint64_t max_number = std::uint64_t{1} << 62U;
  const auto is_list = [](const std::vector<Participant>& list, auto key) {
    return list.size() <= MemberList::max_records &&
           std::ranges::adjacent_find(list, std::greater_equal{}, key) == list.end();
  };
  return roster.number <= max_number && (roster.number == 0) == (roster.token == 0) &&
         roster.seconds >= 0 && roster.seconds < 1e11 && roster.spent >= 0 && roster.spent <= 1 &&
         is_list(roster.present, &Participant::id) && is_list(roster.absent, key_of);
}

/// Adds to `later.absent` the nodes of `earlier` whose rows it does not account for.
void account_for(const Roster& earlier, Roster& later) {
  std::set<std::uint64_t> shards;
  for (const Participant& participant : later.present) {
    shards.insert(participant.shard);
  }
  std::map<std::pair<NodeId, std::uint64_t>, Participant> absent;
  const auto note = [&](const Participant& participant) {
    if (!shards.contains(participant.shard) && absent.size() < MemberList::max_records) {
      Participant& known = absent.try_emplace(key_of(participant), participant).first->second;
      known.absent_since = std::min(known.absent_since, participant.absent_since);
    }
  };
  std::ranges::for_each(later.absent, note);
  std::ranges::for_each(earlier.absent, note);
  for (Participant participant : earlier.present) {
    participant.absent_since = later.seconds;
    note(participant);
  }
  later.quorum = std::max(later.quorum, earlier.quorum);
  later.absent.clear();
  for (const auto& [key, participant] : absent) {
    later.absent.push_back(participant);
  }
}

}  // namespace

Roster Roster::successor(const MemberList& members, double now_seconds, double now_spent) const {
  const Member& own = members.own();
  Roster next{number + 1, shared_bits(own.id, own.incarnation, number) | 1U,
              std::max(seconds, now_seconds)};
  next.spent = std::clamp(now_spent, spent, 1.0);
  for (const NodeId id : members.live()) {
    const Member& member = *members.find(id);
    next.present.push_back({id, member.shard, member.rows});
  }
  account_for(*this, next);
  return next;
}

Roster Roster::resuming(std::vector<Participant> earlier, double seconds) {
  Roster roster{.seconds = seconds};
  account_for({.present = std::move(earlier)}, roster);
  return roster;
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
  if (merged.number == 0) {
    merged.seconds = std::max(merged.seconds, other.seconds);
  }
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
  std::uint64_t hash = token + quorum;
  for (const Participant& participant : absent) {
    hash = shared_bits(hash, participant.id, participant.shard);
  }
  return hash;
}

}  // namespace hearsay::internal
