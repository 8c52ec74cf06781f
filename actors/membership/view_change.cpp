#include "actors/membership/view_change.h"

#include <algorithm>
#include <utility>

#include "algorithms/invariant.h"
#include "net/codec.h"

namespace hearsay::internal {
namespace {

constexpr std::uint64_t max_view_number = std::uint64_t{1} << 62U;
constexpr const char* other_dimensions = "its model has other dimensions";

}  // namespace

ViewChange::ViewChange(const NodeSetup& setup, Client client, std::uint64_t view_number,
                       Links& links)
    : network_(setup.network),
      id_(setup.id),
      client_(std::move(client)),
      links_(links),
      members_(setup.nodes()),
      state_view_(view_number) {}

void ViewChange::start() {
  join({std::max(wave_.view_number, state_view_) + 1, id_}, std::nullopt, 0);
}

void ViewChange::join(Wave wave, std::optional<NodeId> parent, std::uint32_t depth) {
  HEARSAY_ASSERT(wave.beats(wave_));
  if (!std::exchange(is_open_, true)) {
    if (client_.request_state) {
      client_.request_state();
    } else {
      own_state_ = std::make_shared<const State>();
    }
  }
  wave_ = wave;
  has_echoed_ = false;
  place_ = {parent, {}, depth};
  neighbours_.clear();
  for (const Link& link : links_.all()) {
    if (link.works()) {
      neighbours_.push_back({link.peer});
    }
  }
  replies_awaited_ = neighbours_.size();
  links_.discard_backlog(client_.own_messages);
  links_.discard_backlog(client_.client_messages);
  const auto degree = static_cast<std::uint32_t>(neighbours_.size());
  for (const Neighbour& neighbour : neighbours_) {
    const Explore explore{wave, depth, degree, neighbour.id == parent};
    send(neighbour.id, net::encode_shared(ViewChangeMessage(explore)));
  }
  echo_if_complete();
}

void ViewChange::receive(NodeId from, const ReliableMessage& message) {
  std::visit([&](auto decoded) { this->receive(from, std::move(decoded)); },
             net::decode<ViewChangeMessage>(*message.body));
}

void ViewChange::receive(NodeId from, const Explore& explore) {
  const NodeId nodes = network_->graph().size();
  if (explore.wave.view_number == 0 || explore.wave.view_number > max_view_number ||
      std::max({explore.wave.root, explore.depth, explore.degree}) >= nodes) {
    throw net::WireError("its Explore message in a view change has a field out of range");
  }
  if (explore.wave.beats(wave_) && id_ == 0 && explore.wave.root != 0) {
    // Node 0 always takes over as the root, because the algorithm may need it as its master.
    join({explore.wave.view_number, 0}, std::nullopt, 0);
  } else if (explore.wave.beats(wave_)) {
    join(explore.wave, from, explore.depth + 1);
  }
  Neighbour* neighbour = find(from);
  if (explore.wave != wave_ || neighbour == nullptr) {
    return;
  }
  if (std::exchange(neighbour->explore, explore)) {
    throw net::WireError("it sent two Explore messages in one view change");
  }
  if (!explore.is_to_parent) {
    count_reply();
  }
}

void ViewChange::receive(NodeId from, Echo echo) {
  Neighbour* neighbour = find(from);
  if (neighbour == nullptr || !neighbour->explore) {
    return;  // The echo belongs to a superseded wave.
  }
  if (!neighbour->explore->is_to_parent || neighbour->echo || has_echoed_) {
    throw net::WireError("it sent an unexpected Echo message in a view change");
  }
  if (echo.state_view > max_view_number || echo.height >= network_->graph().size()) {
    throw net::WireError("its Echo message in a view change has a field out of range");
  }
  neighbour->echo = std::move(echo);
  count_reply();
}

void ViewChange::receive(NodeId from, Commit commit) {
  if (const Neighbour* neighbour = find(from); neighbour == nullptr || !neighbour->explore) {
    return;
  }
  if (from != place_.parent || !is_open_ || !has_echoed_ || commit.members == 0 ||
      commit.state_view > max_view_number || commit.height >= network_->graph().size()) {
    throw net::WireError("it sent an unexpected or invalid Commit message in a view change");
  }
  if (client_.has_fixed_state && !commit.state.is_shaped_like(*own_state_)) {
    throw net::WireError(other_dimensions);
  }
  install(std::move(commit));
}

void ViewChange::set_state(std::shared_ptr<const State> state) {
  HEARSAY_ASSERT(is_open_ && !own_state_);
  own_state_ = std::move(state);
  echo_if_complete();
}

void ViewChange::on_installed() {
  HEARSAY_ASSERT(commits_with_learner_ > 0);
  --commits_with_learner_;
}

ViewChange::Neighbour* ViewChange::find(NodeId peer) {
  const auto found = std::ranges::lower_bound(neighbours_, peer, {}, &Neighbour::id);
  return found != neighbours_.end() && found->id == peer ? &*found : nullptr;
}

bool ViewChange::in_current_view(NodeId peer) const {
  const auto found = std::ranges::lower_bound(neighbours_, peer, {}, &Neighbour::id);
  return wave_.view_number == 0 ||
         (found != neighbours_.end() && found->id == peer && found->explore);
}

bool ViewChange::has_majority() const {
  return 2 * members_ + (root_ == 0 ? 1 : 0) > network_->graph().size();
}

void ViewChange::count_reply() {
  HEARSAY_ASSERT(replies_awaited_ > 0);
  --replies_awaited_;
  echo_if_complete();
}

void ViewChange::echo_if_complete() {
  if (!is_open_ || has_echoed_ || replies_awaited_ > 0 || !own_state_) {
    return;
  }
  has_echoed_ = true;
  const bool has_every_edge = std::ranges::all_of(
      network_->graph().neighbours(id_), [this](NodeId peer) { return find(peer) != nullptr; });
  Echo total{1, place_.depth, has_every_edge, state_view_, *own_state_};
  for (Neighbour& neighbour : neighbours_) {
    if (!neighbour.echo) {
      continue;
    }
    Echo echo = std::exchange(neighbour.echo, std::nullopt).value();
    if (client_.has_fixed_state && !echo.state.is_shaped_like(total.state)) {
      links_.ban(links_.to(neighbour.id), other_dimensions);
      return;  // Losing that link starts another wave.
    }
    place_.children.push_back(neighbour.id);
    total.members = std::min(total.members + std::min(echo.members, network_->graph().size()),
                             network_->graph().size());
    total.height = std::max(total.height, echo.height);
    total.has_every_edge = total.has_every_edge && echo.has_every_edge;
    if (std::pair(echo.state_view, echo.state.rounds) >
        std::pair(total.state_view, total.state.rounds)) {
      total.state_view = echo.state_view;
      total.state = std::move(echo.state);
    }
  }
  if (place_.parent) {
    send(*place_.parent, net::encode_shared(ViewChangeMessage(std::move(total))));
  } else {
    install({std::move(total)});
  }
}

void ViewChange::install(Commit commit) {
  HEARSAY_ASSERT(is_open_ && has_echoed_ && replies_awaited_ == 0);
  const net::SharedBytes body = net::encode_shared(ViewChangeMessage(commit));
  for (const NodeId child : place_.children) {
    send(child, body);
  }
  Group group = group_for(commit);
  links_.allow_for_depth(group.place.depth);
  is_whole_ = group.is_whole;
  members_ = group.members;
  root_ = group.root;
  state_view_ = has_majority() && !lacks_master() ? wave_.view_number : commit.state_view;
  is_open_ = false;
  own_state_.reset();
  ++commits_with_learner_;
  client_.install(std::move(group), std::move(commit.state));
}

// Metropolis weights are symmetric and stochastic on any graph, and need only neighbours' degrees.
Group ViewChange::group_for(const Commit& commit) const {
  if (commit.has_every_edge && commit.members == network_->graph().size()) {
    return network_->whole_group(id_);
  }
  Group group{false, commit.members, {}, {}, wave_.root, place_, commit.height};
  for (const Neighbour& neighbour : neighbours_) {
    HEARSAY_ASSERT(neighbour.explore.has_value());
    const std::size_t degree = std::max<std::size_t>(neighbours_.size(), neighbour.explore->degree);
    group.neighbours.push_back(neighbour.id);
    group.row.push_back({1 / static_cast<double>(1 + degree)});
  }
  return group;
}

void ViewChange::send(NodeId to, const net::SharedBytes& body) {
  links_.send(links_.to(to), {client_.own_messages, body});
}

}  // namespace hearsay::internal
