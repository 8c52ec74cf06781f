#include "actors/gossip/gossip.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "actors/gossip/overlay.h"
#include "actors/node/startup.h"
#include "net/codec.h"

namespace hearsay::internal {
namespace {

bool is_loopback(std::string_view host) { return host.starts_with("127.") || host == "::1"; }

NodeLog log_message_for(const MemberList::Change& change) {
  using enum MemberList::Change::Kind;
  const std::string who =
      fmt::format("node {} at {}", change.member.id, to_string(change.member.address));
  switch (change.kind) {
    case joined:
      return {fmt::format("sees {} in the cluster", who), Level::info};
    case died:
      return {fmt::format("takes {} to be dead", who)};
    case left:
      return {fmt::format("saw {} leave the cluster", who),
              change.member.state == MemberState::left ? Level::info : Level::debug};
    case forgotten:
      break;
  }
  return {fmt::format("forgets {}", who),
          change.member.state == MemberState::suspect ? Level::info : Level::debug};
}

}  // namespace

Gossip::Gossip(const Options& options, Time timeout, Send send, std::vector<Effect>& effects)
    : send_(std::move(send)),
      effects_(effects),
      listen_address_(options.own.address),
      members_(options.own,
               static_cast<std::uint32_t>(
                   std::min(std::ceil(options.forget_after / timeout * ticks_per_timeout), 1e9))),
      discovery_(options.seeds, members_, effects) {}

void Gossip::on(const LinkUp& up) {
  if (peers_.size() >= max_peers && !peers_.contains(up.peer)) {
    // The link that has been needless for longest makes room, if any is needless.
    const auto idlest = std::ranges::max_element(
        peers_, {}, [](const auto& entry) { return entry.second.unwanted_ticks; });
    const bool has_room = idlest->second.unwanted_ticks > 0 && idlest->second.session == 0;
    release(has_room ? idlest->first : up.peer);
    if (!has_room) {
      return;
    }
  }
  GossipPeer& peer = peers_[up.peer];
  if (std::exchange(peer.incarnation, up.incarnation) != up.incarnation) {
    peer.is_admitted = peer.has_admitted_us = false;
    peer.latest = {};
  }
  peer.is_up = true;
  greet(up.peer, peer);
}

void Gossip::on(const LinkDown& down) {
  if (const auto peer = peers_.find(down.peer); peer != peers_.end()) {
    peer->second.is_up = false;
  }
}

// A loopback address serves only until there is a peer on another machine.
void Gossip::on(const Located& located) {
  const net::Address& own = members_.own().address;
  const bool is_better = own.is_wildcard() || (is_loopback(own.host) && !is_loopback(located.host));
  const bool is_listening =
      listen_address_.host == "::" || located.host.find(':') == std::string::npos;
  if (listen_address_.is_wildcard() && is_better && is_listening) {
    members_.move_to({located.host, own.port});
  }
}

void Gossip::hear(NodeId from) {
  if (const auto peer = peers_.find(from); peer != peers_.end() && peer->second.is_admitted) {
    peer->second.silent_ticks = 0;
  }
}

void Gossip::receive(NodeId from, const net::Frame& frame) {
  const auto found = peers_.find(from);
  if (found == peers_.end()) {
    return;
  }
  GossipPeer& peer = found->second;
  const auto header = net::decode<GossipHeader>(frame.head);
  News news = frame.body_size() == 0 ? News{} : net::decode<News>(*frame.body);
  const bool was_mutual = peer.is_admitted && peer.has_admitted_us;
  if (header.serial > peer.latest.serial) {
    peer.latest = header;
    peer.has_admitted_us = header.has_admitted;
  }
  if (news.greeting && !peer.is_admitted) {
    admit(from, peer, *news.greeting);
  }
  if (!peer.is_admitted) {
    return;
  }
  peer.silent_ticks = 0;
  const bool has_records = !news.records.empty();
  merge(std::move(news));
  if (has_records && !members_.is_live(from)) {
    send(from, peer, nullptr);  // It may be waiting to hear that its departure is known.
  }
  if (!was_mutual && peer.has_admitted_us && peer.latest.digest != digest()) {
    send_everything(from, peer);
  }
}

void Gossip::admit(NodeId from, GossipPeer& peer, const Greeting& greeting) {
  if (!greeting.columns.is_valid()) {
    throw net::WireError("its schema is invalid");
  }
  const auto conflict = conflict_in(internal::merge(columns_, greeting.columns));
  if (!conflict) {
    peer.is_admitted = true;
    greet(from, peer);
  } else if (greeting.is_established && discovery_.is_joining()) {
    failure_ = "its data does not fit the cluster's: " + *conflict;
  } else if (std::exchange(last_conflict_, *conflict) != *conflict) {
    effects_.emplace_back(
        NodeLog{fmt::format("refuses node {}, whose data does not fit: {}", from, *conflict)});
  }
}

void Gossip::merge(News news) {
  for (Member& record : news.records) {
    members_.merge(std::move(record));
  }
  if (news.roster && roster_.merge(std::move(*news.roster))) {
    is_roster_new_ = true;
  }
  if (members_.is_duplicate()) {
    failure_ = fmt::format("another process is already running as node {}", members_.own().id);
  }
  note_changes();
}

void Gossip::note_changes() {
  const bool was_joining = discovery_.is_joining();
  for (const MemberList::Change& change : members_.take_changes()) {
    discovery_.on(change);
    if (!was_joining && change.member.id != members_.own().id) {
      effects_.emplace_back(log_message_for(change));
    }
  }
  if (was_joining && !discovery_.is_joining()) {
    effects_.emplace_back(NodeLog{
        fmt::format("has joined a cluster of {} nodes", members_.live().size()), Level::info});
  }
}

void Gossip::tick() {
  members_.tick();
  note_changes();
  discovery_.tick();
  weave();
  std::vector<NodeId> needless;
  for (auto& [id, peer] : peers_) {
    tick(id, peer);
    // The wait lets news pass over a link that neither end wants, such as a joiner's first.
    if (peer.unwanted_ticks > ticks_per_timeout) {
      needless.push_back(id);
    }
  }
  for (const NodeId id : needless) {
    release(id);
  }
}

void Gossip::tick(NodeId id, GossipPeer& peer) {
  if (++peer.silent_ticks % ticks_per_timeout == 0 && peer.session != 0) {
    members_.suspect(id);
    // The connection may be half open, in which case the other end will never close it.
    if (peer.is_up && peer.is_admitted) {
      effects_.emplace_back(Disconnect{id});
    }
  }
  const bool wants_us = peer.latest.session != 0 && peer.silent_ticks < ticks_per_timeout;
  peer.unwanted_ticks = peer.session != 0 || wants_us ? 0 : peer.unwanted_ticks + 1;
  peer.differing_ticks = peer.latest.digest == digest() ? 0 : peer.differing_ticks + 1;

  // Digests differ for a moment after every change, and that needs no repair.
  constexpr std::uint32_t ticks_between_repairs = 3;
  if (!peer.has_admitted_us) {
    greet(id, peer);
  } else if (peer.is_admitted && peer.differing_ticks >= ticks_between_repairs) {
    peer.differing_ticks = 0;
    send_everything(id, peer);
  } else {
    send(id, peer, nullptr);
  }
}

void Gossip::spread_news() {
  const News news{std::nullopt, members_.take_news(),
                  std::exchange(is_roster_new_, false) ? std::optional(roster_) : std::nullopt};
  weave();
  const net::SharedBytes body = net::encode_shared(news);
  for (const auto& [id, peer] : peers_) {
    if (peer.is_admitted) {
      send(id, peer, body);
    }
  }
}

void Gossip::weave() {
  std::set<NodeId> wanted;
  for (const NodeId id : overlay_neighbours(members_.own().id, members_.live())) {
    wanted.insert(id);
  }
  for (const NodeId id : further_links_) {
    if (const Member* member = members_.find(id);
        member != nullptr && member->state <= MemberState::suspect) {
      wanted.insert(id);
    }
  }
  for (auto& [id, peer] : peers_) {
    peer.session = wanted.contains(id) ? peer.session : 0;
  }
  for (const NodeId id : wanted) {
    GossipPeer& peer = peers_[id];
    if (peer.session == 0) {
      peer.session = ++serial_;
      peer.silent_ticks = 0;
      send(id, peer, nullptr);
    }
    if (const net::Address& address = members_.find(id)->address;
        !address.is_wildcard() && std::exchange(peer.dialled, address) != address) {
      effects_.emplace_back(Connect{id, address});
    }
  }
}

void Gossip::depart(MemberState state) {
  members_.depart(state);
  spread_news();
}

bool Gossip::is_departure_known() const {
  return std::ranges::none_of(peers_, [](const auto& entry) {
    const GossipPeer& peer = entry.second;
    return peer.is_up && peer.is_admitted && peer.latest.sees_receiver_live;
  });
}

void Gossip::propose(Roster next) {
  roster_.merge(std::move(next));
  is_roster_new_ = true;
}

void Gossip::set_columns(Schema columns) {
  columns.features = {};
  columns.statistics = {};
  columns_ = std::move(columns);
}

void Gossip::set_further_links(std::set<NodeId> members) {
  further_links_ = std::move(members);
  weave();
}

void Gossip::send(NodeId to, const GossipPeer& peer, const net::SharedBytes& news) {
  if (peer.is_up) {
    const GossipHeader header{++serial_, peer.session, digest(), peer.is_admitted,
                              members_.is_live(to)};
    send_(to, peer.incarnation, {net::encode(header), news});
  }
}

void Gossip::greet(NodeId to, const GossipPeer& peer) {
  const bool needs_greeting = peer.is_up && !peer.has_admitted_us;
  send(to, peer,
       needs_greeting ? net::encode_shared(News{Greeting{columns_, !discovery_.is_joining()}})
                      : nullptr);
}

void Gossip::send_everything(NodeId to, const GossipPeer& peer) {
  News all{.roster = roster_};
  for (const auto& [id, record] : members_.records()) {
    all.records.push_back(record);
  }
  send(to, peer, net::encode_shared(all));
}

void Gossip::release(NodeId id) {
  peers_.erase(id);
  effects_.emplace_back(Release{id});
}

}  // namespace hearsay::internal
