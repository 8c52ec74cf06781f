#include "actors/gossip/discovery.h"

#include <algorithm>
#include <set>
#include <utility>

namespace hearsay::internal {

Discovery::Discovery(std::vector<net::Address> seeds, const MemberList& members,
                     std::vector<Effect>& effects)
    : seeds_(std::move(seeds)),
      members_(members),
      effects_(effects),
      random_(members.own().incarnation, Random::Stream::gossip, members.own().id),
      is_joining_(!seeds_.empty()) {}

void Discovery::tick() {
  // Other nodes at the same seeds get as long to answer as a suspect does.
  if (ticks_since_finding_itself_ > 0 && is_joining_) {
    is_joining_ = ++ticks_since_finding_itself_ <= MemberList::ticks_to_refute;
  }
  if (ticks_to_next_search_ > 0) {
    --ticks_to_next_search_;
    return;
  }
  // The interval grows with the cluster, so that the load on a name server is bounded.
  ticks_to_next_search_ = is_joining_ ? 0 : 3 + members_.live().size() / 16;
  for (const net::Address& seed : seeds_) {
    effects_.emplace_back(Resolve{seed, failure_level()});
  }
  contact_strangers({of_the_dead_.begin(), of_the_dead_.end()}, 1);
}

void Discovery::on(Resolved resolved) {
  has_many_seeds_ = has_many_seeds_ || resolved.addresses.size() > 1;
  contact_strangers(std::move(resolved.addresses), is_joining_ ? 3 : 1);
}

void Discovery::on(const Contacted& contacted) {
  if (aliases_.size() == max_remembered) {
    aliases_.clear();
  }
  aliases_[contacted.address] = contacted.peer;
  if (contacted.peer == members_.own().id) {
    ticks_since_finding_itself_ = std::max(ticks_since_finding_itself_, 1U);
  }
}

void Discovery::on(const MemberList::Change& change) {
  using enum MemberList::Change::Kind;
  if (change.kind != forgotten) {
    std::erase(of_the_dead_, change.member.address);
  }
  if (change.kind == joined) {
    is_joining_ = false;
  } else if (change.kind == died) {
    of_the_dead_.push_back(change.member.address);
  }
  if (of_the_dead_.size() > max_remembered) {
    of_the_dead_.pop_front();
  }
}

void Discovery::contact_strangers(std::vector<net::Address> addresses, std::size_t count) {
  if (addresses.empty()) {
    return;
  }
  std::set<net::Address> strangers(addresses.begin(), addresses.end());
  for (const auto& [id, record] : members_.records()) {
    // A joining node dials even its own address, to learn that it is one of its seeds.
    if (!is_joining_ && members_.is_live(id)) {
      strangers.erase(record.address);
    }
  }
  for (const auto& [address, id] : aliases_) {
    if (members_.is_live(id)) {
      strangers.erase(address);
    }
  }
  addresses.assign(strangers.begin(), strangers.end());
  random_.shuffle(addresses);
  addresses.resize(std::min(addresses.size(), count));
  for (net::Address& address : addresses) {
    effects_.emplace_back(Contact{std::move(address), failure_level()});
  }
}

}  // namespace hearsay::internal
