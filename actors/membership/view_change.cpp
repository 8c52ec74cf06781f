#include "actors/membership/view_change.h"

#include <algorithm>
#include <utility>

#include "net/codec.h"

namespace hearsay::internal {
namespace {

constexpr std::uint64_t max_view_number = std::uint64_t{1} << 62U;
constexpr const char* other_dimensions = "its model has other dimensions";

}  // namespace

ViewChange::ViewChange(const NodeSetup& setup, const SchedulingHints& plan,
                       std::uint64_t view_number, Links& links, std::vector<Effect>& effects)
    : network_(setup.network),
      id_(setup.id),
      needs_master_(plan.needs_master),
      links_(links),
      effects_(effects),
      members_(setup.nodes()),
      state_view_(view_number) {}

void ViewChange::start() {
  join({std::max(wave_.view_number, state_view_) + 1, id_}, std::nullopt, 0);
}

void ViewChange::join(Wave wave, std::optional<NodeId> parent, std::uint32_t depth) {
  if (!std::exchange(is_open_, true)) {
    own_state_.reset();
    effects_.emplace_back(Save{Save::For::regrouping});
  }
  wave_ = wave;
  has_rolled_ = false;
  place_ = {parent, {}, depth};
  neighbours_.clear();
  for (const Link& link : links_.all()) {
    if (link.works()) {
      neighbours_.push_back({link.peer});
    }
  }
  letters_awaited_ = neighbours_.size();
  links_.discard_backlog_of_rounds();
  const auto degree = static_cast<std::uint32_t>(neighbours_.size());
  for (const Neighbour& neighbour : neighbours_) {
    const Explore call{wave, depth, degree, neighbour.id == parent};
    send(neighbour.id, net::encode_shared(ViewChangeMessage(call)));
  }
  roll_if_complete();
}

void ViewChange::hear(NodeId from, const ReliableMessage& letter) {
  std::visit([&](auto message) { this->hear(from, std::move(message)); },
             net::decode<ViewChangeMessage>(*letter.body));
}

void ViewChange::hear(NodeId from, const Explore& call) {
  const NodeId nodes = network_->graph().size();
  if (call.wave.view_number == 0 || call.wave.view_number > max_view_number ||
      std::max({call.wave.root, call.depth, call.degree}) >= nodes) {
    throw net::WireError("it called for a group that cannot be");
  }
  if (call.wave.beats(wave_) && id_ == 0 && call.wave.root != 0) {
    join({call.wave.view_number, 0}, std::nullopt,
         0);  // Node 0 is always the root, as it may be master.
  } else if (call.wave.beats(wave_)) {
    join(call.wave, from, call.depth + 1);
  }
  Neighbour* neighbour = find(from);
  if (call.wave != wave_ || neighbour == nullptr) {
    return;
  }
  if (std::exchange(neighbour->call, call)) {
    throw net::WireError("it called twice for one group");
  }
  if (!call.is_to_parent) {
    --letters_awaited_;
    roll_if_complete();
  }
}

void ViewChange::hear(NodeId from, Echo roll) {
  Neighbour* neighbour = find(from);
  if (neighbour == nullptr || !neighbour->call) {
    return;  // Of a wave that has been put out.
  }
  if (!neighbour->call->is_to_parent || neighbour->roll || has_rolled_) {
    throw net::WireError("it answered a call that it was not given");
  }
  if (roll.state_view > max_view_number || roll.height >= network_->graph().size()) {
    throw net::WireError("it answered for a group that cannot be");
  }
  neighbour->roll = std::move(roll);
  --letters_awaited_;
  roll_if_complete();
}

void ViewChange::hear(NodeId from, Commit verdict) {
  if (const Neighbour* neighbour = find(from); neighbour == nullptr || !neighbour->call) {
    return;
  }
  if (from != place_.parent || !is_open_ || !has_rolled_ || verdict.members == 0 ||
      verdict.state_view > max_view_number || verdict.height >= network_->graph().size()) {
    throw net::WireError("it formed a group that was not its to form");
  }
  if (!verdict.state.is_shaped_like(*own_state_)) {
    throw net::WireError(other_dimensions);
  }
  decide(std::move(verdict));
}

void ViewChange::on(const Saved& saved) {
  own_state_ = saved.state;
  roll_if_complete();
}

ViewChange::Neighbour* ViewChange::find(NodeId peer) {
  const auto found = std::ranges::lower_bound(neighbours_, peer, {}, &Neighbour::id);
  return found != neighbours_.end() && found->id == peer ? &*found : nullptr;
}

bool ViewChange::is_abreast(NodeId peer) const {
  const auto found = std::ranges::lower_bound(neighbours_, peer, {}, &Neighbour::id);
  return wave_.view_number == 0 || (found != neighbours_.end() && found->id == peer && found->call);
}

bool ViewChange::has_majority() const {
  return 2 * members_ + (root_ == 0 ? 1 : 0) > network_->graph().size();
}

void ViewChange::roll_if_complete() {
  if (!is_open_ || has_rolled_ || letters_awaited_ > 0 || !own_state_) {
    return;
  }
  has_rolled_ = true;
  const bool has_every_edge = std::ranges::all_of(
      network_->graph().neighbours(id_), [this](NodeId peer) { return find(peer) != nullptr; });
  Echo total{1, place_.depth, has_every_edge, state_view_, *own_state_};
  for (Neighbour& neighbour : neighbours_) {
    if (!neighbour.roll) {
      continue;
    }
    Echo roll = std::exchange(neighbour.roll, std::nullopt).value();
    if (!roll.state.is_shaped_like(total.state)) {
      links_.bar(links_.to(neighbour.id), other_dimensions);
      return;  // The loss of that link starts another wave.
    }
    place_.children.push_back(neighbour.id);
    total.members = std::min(total.members + std::min(roll.members, network_->graph().size()),
                             network_->graph().size());
    total.height = std::max(total.height, roll.height);
    total.has_every_edge = total.has_every_edge && roll.has_every_edge;
    if (std::pair(roll.state_view, roll.state.rounds) >
        std::pair(total.state_view, total.state.rounds)) {
      total.state_view = roll.state_view;
      total.state = std::move(roll.state);
    }
  }
  if (place_.parent) {
    send(*place_.parent, net::encode_shared(ViewChangeMessage(std::move(total))));
  } else {
    decide({std::move(total)});
  }
}

void ViewChange::decide(Commit verdict) {
  const net::SharedBytes body = net::encode_shared(ViewChangeMessage(verdict));
  for (const NodeId child : place_.children) {
    send(child, body);
  }
  auto group = std::make_shared<const Group>(group_for(verdict));
  links_.allow_for_depth(group->place.depth);
  is_whole_ = group->is_whole;
  members_ = group->members;
  root_ = group->root;
  state_view_ = has_majority() && !lacks_master() ? wave_.view_number : verdict.state_view;
  is_open_ = false;
  own_state_.reset();
  ++verdicts_with_learner_;
  effects_.emplace_back(
      Regroup{std::move(group), std::make_shared<const State>(std::move(verdict.state))});
}

// Metropolis weights are symmetric and stochastic on any graph, and need only neighbours' degrees.
Group ViewChange::group_for(const Commit& verdict) const {
  if (verdict.has_every_edge && verdict.members == network_->graph().size()) {
    return Group::whole(*network_, id_);
  }
  Group group{false, verdict.members, {}, {}, wave_.root, place_, verdict.height};
  for (const Neighbour& neighbour : neighbours_) {
    const std::size_t degree = std::max<std::size_t>(neighbours_.size(), neighbour.call->degree);
    group.neighbours.push_back(neighbour.id);
    group.row.push_back({1 / static_cast<double>(1 + degree)});
  }
  return group;
}

void ViewChange::send(NodeId to, const net::SharedBytes& body) {
  links_.send(links_.to(to), {MessageType::regroup, body});
}

}  // namespace hearsay::internal
