#include "actors/gossip/member_list.h"

#include <algorithm>
#include <tuple>

#include "data/random.h"
#include "net/bytes.h"

namespace hearsay::internal {
namespace {

constexpr std::uint64_t max_member_version = std::uint64_t{1} << 62U;

std::uint64_t digest_of(const Member& record) {
  return record.state == MemberState::alive
             ? shared_bits(record.id, record.version, record.incarnation)
             : 0;
}

bool supersedes(const Member& one, const Member& other) {
  return std::tie(one.version, one.state, one.incarnation) >
         std::tie(other.version, other.state, other.incarnation);
}

}  // namespace

MemberList::MemberList(Member own, std::uint32_t ticks_to_forget)
    : id_(own.id), max_age_(ticks_to_refute + ticks_to_forget) {
  // So that a restarted node usually supersedes its earlier records without having to refute them.
  own.version = own.incarnation;
  store(own);
  changes_.clear();
}

void MemberList::merge(Member record) {
  if (record.state > MemberState::ended || record.version > max_member_version ||
      net::parse_address(to_string(record.address)) != record.address) {
    throw net::WireError("it sent an invalid record of a member");
  }
  const Member* known = find(record.id);
  if (record.id == id_) {
    refute(record);
  } else if (known == nullptr ? record.age < max_age_ && records_.size() < max_records
                              : supersedes(record, *known)) {
    // The sender may have been cut off from a node that is well, so that node gets time to refute.
    record.age = is_live(record.id) || record.state == MemberState::alive ? 0 : record.age;
    store(record);
  }
}

void MemberList::refute(const Member& claim) {
  if (Member record = own(); supersedes(claim, record)) {
    const bool is_rival =
        claim.state == MemberState::alive && claim.incarnation < record.incarnation;
    rival_claims_ += is_rival ? 1 : 0;
    record.version = claim.version + 1;
    store(record);
  }
}

void MemberList::suspect(NodeId id) {
  if (const Member* known = find(id); known != nullptr && known->state == MemberState::alive) {
    Member record = *known;
    record.state = MemberState::suspect;
    store(record);
  }
}

void MemberList::tick() {
  for (const NodeId id : std::vector(ageing_.begin(), ageing_.end())) {
    Member& record = records_.at(id);
    ++record.age;
    update_liveness(record);
    if (record.age >= max_age_ && id != id_) {
      changes_.push_back({Change::Kind::forgotten, record});
      records_.erase(id);
      ageing_.erase(id);
      news_.erase(id);
      statuses_ = {};
    }
  }
}

void MemberList::move_to(net::Address address) {
  Member record = own();
  record.address = std::move(address);
  ++record.version;
  store(record);
}

void MemberList::depart(MemberState state) {
  Member record = own();
  record.state = state;
  store(record);
}

void MemberList::store(const Member& record) {
  const Member* known = find(record.id);
  digest_ ^= digest_of(record) ^ (known != nullptr ? digest_of(*known) : 0);
  records_[record.id] = record;
  if (record.state == MemberState::alive) {
    ageing_.erase(record.id);
  } else {
    ageing_.insert(record.id);
  }
  news_.insert(record.id);
  statuses_ = {};
  update_liveness(record);
}

void MemberList::update_liveness(const Member& record) {
  const bool is_suspect = record.state == MemberState::suspect;
  const bool lives =
      record.state == MemberState::alive || (is_suspect && record.age < ticks_to_refute);
  if (lives == is_live(record.id)) {
    return;
  }
  const auto place = std::ranges::lower_bound(live_, record.id);
  if (lives) {
    live_.insert(place, record.id);
    changes_.push_back({Change::Kind::joined, record});
  } else {
    live_.erase(place);
    changes_.push_back({is_suspect ? Change::Kind::died : Change::Kind::left, record});
  }
  statuses_ = {};
}

const Member* MemberList::find(NodeId id) const {
  const auto found = records_.find(id);
  return found != records_.end() ? &found->second : nullptr;
}

bool MemberList::is_live(NodeId id) const { return std::ranges::binary_search(live_, id); }

bool MemberList::is_duplicate() const {
  // A few such claims may be records that an earlier incarnation left behind.
  constexpr int max_stale_claims = 5;
  return rival_claims_ > max_stale_claims;
}

const Shared<std::vector<MemberStatus>>& MemberList::statuses() const {
  if (statuses_->empty()) {
    std::vector<MemberStatus> statuses;
    for (const auto& [id, record] : records_) {
      if (record.state <= MemberState::suspect) {
        statuses.push_back({id, record.address, !is_live(id)});
      }
    }
    statuses_ = Shared(std::move(statuses));
  }
  return statuses_;
}

std::vector<Member> MemberList::take_news() {
  std::vector<Member> records;
  for (const NodeId id : std::exchange(news_, {})) {
    records.push_back(records_.at(id));
  }
  return records;
}

}  // namespace hearsay::internal
