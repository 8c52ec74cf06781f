#include "actors/cluster/batch_node.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include <fmt/format.h>

#include "actors/gossip/overlay.h"

namespace hearsay::internal {
namespace {

// The recency of a WarmStart. That of model.initial is 0, and roster g gives 1 + g.
constexpr std::uint64_t checkpoint_recency = 1;

/// The model that a RestartingLearner has put in a checkpoint. Null if there is none.
std::shared_ptr<const WarmStart> model_in(const Checkpoint& checkpoint,
                                          const ModelOptions& options) {
  const Doubles& parameters = checkpoint.finish.parameters;
  if (parameters.cols() != std::ssize(checkpoint.schema.features) + 1) {
    return nullptr;
  }
  auto start = std::make_shared<const WarmStart>(WarmStart::from(
      make_precise_model(parameters, checkpoint.schema, options), checkpoint_recency));
  return start->is_valid() ? start : nullptr;
}

StopOptions rest_of(StopOptions budget, double spent) {
  if (budget.epochs) {
    *budget.epochs *= std::max(1 - spent, 1e-9);
  }
  if (budget.rounds) {
    budget.rounds =
        1 + static_cast<std::uint64_t>(static_cast<double>(*budget.rounds - 1) * (1 - spent));
  }
  return budget;
}

}  // namespace

BatchNode::BatchNode(NodeSetup setup, NodePolicy policy, Schema own, const StartState& start,
                     const Gossip::Options& options)
    : ClusterNode(std::move(setup), std::move(policy), start, options), own_(std::move(own)) {
  gossip_.set_columns(own_);
  Roster before_the_first;
  if (const auto& checkpoint = start.checkpoint) {
    before_the_first = Roster::resuming(checkpoint->participants, checkpoint->seconds);
    if (auto model = model_in(*checkpoint, setup_.model)) {
      policy_.warm_start = std::move(model);
    }
  }
  before_the_first.quorum = options.quorum;
  gossip_.propose(std::move(before_the_first));
}

// Rosters.

void BatchNode::reconcile() {
  const Roster& roster = gossip_.roster();
  if (logic() != nullptr && !logic()->is_ending() && roster.token != token_) {
    note_progress();
    discard_logic();
    links_.clear();
    gossip_.set_further_links({});
    // The learner replies in order, so none of its replies to the old logic comes after this one.
    awaits_model_ = true;
    effects_.emplace_back(TakeSnapshot{});
  }
  if (logic() == nullptr && !awaits_model_ && roster.token != token_) {
    begin_roster();
  }
  if (logic() != nullptr) {
    const auto may_return = [this](const Participant& absent) {
      return !rank_of(absent.id) && Time(logic()->seconds() - absent.absent_since) < policy_.rejoin;
    };
    if (roster.token == token_) {
      absent_ = roster.absent;
    }
    logic()->await_outsiders(has_outsiders() || std::ranges::any_of(absent_, may_return));
    update_links();
  }
}

void BatchNode::note_progress() {
  if (logic() != nullptr) {
    seconds_ = std::max(seconds_, logic()->seconds());
    spent_ = std::max(spent_, spent_before_ + (1 - spent_before_) * logic()->work_spent());
  }
}

void BatchNode::on_snapshot(SnapshotTaken&& snapshot) {
  awaits_model_ = false;
  if (snapshot.model) {
    auto start = std::make_shared<const WarmStart>(
        WarmStart::from(*snapshot.model, checkpoint_recency + learners_roster_));
    policy_.warm_start = start->is_valid() ? start : policy_.warm_start;
  }
}

void BatchNode::begin_roster() {
  const Roster& roster = gossip_.roster();
  token_ = roster.token;
  const std::optional<NodeId> rank = roster.rank_of(gossip_.members().own());
  if (!rank) {
    return;
  }
  ids_.clear();
  for (const Participant& participant : roster.present) {
    ids_.push_back(participant.id);
  }
  number_ = roster.number;
  absent_ = roster.absent;
  NodeSetup setup = setup_;
  setup.id = *rank;
  setup.stop = rest_of(setup_.stop, spent_before_ = roster.spent);
  setup.network = std::make_shared<const Network>(overlay_graph(ids_));
  setup.public_id = [ids = std::make_shared<const std::vector<NodeId>>(ids_)](NodeId node) {
    return ids->at(node);
  };
  for (const NodeId neighbour : setup.neighbours()) {
    on_bridge(neighbour);
  }
  inner_setup_ = std::make_shared<const NodeSetup>(setup);
  start_logic(std::move(setup), policy_, own_, {.earlier_seconds = roster.seconds});
}

void BatchNode::amend(Begin& begin) {
  begin.setup = inner_setup_;
  began_at_ = began_at_.value_or(now());
  learners_roster_ = number_;
  gossip_.set_columns(*begin.schema);
  effects_.emplace_back(
      NodeLog{fmt::format("trains {} on the {} rows of {} node{}",
                          begin.warm_start ? "on from a model" : "from the start",
                          begin.schema->rows, ids_.size(), ids_.size() == 1 ? "" : "s"),
              Level::info});
}

void BatchNode::amend(Store& store) {
  auto checkpoint = std::make_shared<Checkpoint>(*store.checkpoint);
  checkpoint->participants = gossip_.roster().present;
  std::ranges::copy(gossip_.roster().absent, std::back_inserter(checkpoint->participants));
  store.checkpoint = std::move(checkpoint);
}

void BatchNode::amend(NodeOutcome& outcome) {
  outcome.began_at = began_at_.value_or(Time(outcome.began_at)).count();
  const auto rename = [this](auto& list, auto id_of) {
    for (auto& entry : list) {
      std::invoke(id_of, entry) = ids_.at(std::invoke(id_of, entry));
    }
  };
  rename(outcome.in_contact, std::identity{});
  rename(outcome.missed, &Absence::node);
  rename(outcome.links, &LinkTraffic::peer);
  outcome.members = ids_;
  if (!outcome.measurement) {
    return;
  }
  Measurement& measurement = *outcome.measurement;
  rename(measurement.missing, &Absence::node);
  rename(measurement.assessment.nodes, &NodeScores::node);
  for (const Participant& absent : absent_) {
    if (rank_of(absent.id)) {
      measurement.warnings.push_back(fmt::format(
          "node {} came back with other data, so the {} rows that it had before are not in the "
          "model unless that data includes them",
          absent.id, absent.rows));
      continue;
    }
    measurement.missing_rows += absent.rows;
    if (outcome.members.back() != absent.id) {
      outcome.members.push_back(absent.id);
      measurement.missing.push_back({absent.id, absent.absent_since});
    }
  }
  std::ranges::sort(outcome.members);
  std::ranges::sort(measurement.missing, {}, &Absence::node);
}

// Proposals.

void BatchNode::tick() {
  if (logic() == nullptr || !logic()->is_ending()) {
    propose_if_due();
  }
  ticks_waiting_ = logic() == nullptr ? ticks_waiting_ + 1 : 0;
  if (logic() == nullptr || (logic()->schema() == nullptr && learners_roster_ == 0)) {
    wait();
  }
}

// The members take turns by their ids, so that usually only one of them proposes.
void BatchNode::propose_if_due() {
  ticks_overdue_ = (has_outsiders() || is_stuck()) && may_propose() ? ticks_overdue_ + 1 : 0;
  const Roster& roster = gossip_.roster();
  const MemberList& members = gossip_.members();
  const auto goes_first = [&](NodeId id) {
    return id < setup_.id && (roster.number == 0 || roster.rank_of(*members.find(id)));
  };
  const auto place = std::min<std::ptrdiff_t>(std::ranges::count_if(members.live(), goes_first), 3);
  if (ticks_overdue_ > 2 * place) {
    ticks_overdue_ = 0;
    note_progress();
    gossip_.propose(roster.successor(members, seconds_, spent_));
  }
}

bool BatchNode::has_outsiders() const {
  const MemberList& members = gossip_.members();
  return std::ranges::any_of(
      members.live(), [&](NodeId id) { return !gossip_.roster().rank_of(*members.find(id)); });
}

bool BatchNode::is_stuck() const {
  return logic() != nullptr && logic()->schema() == nullptr &&
         !std::ranges::all_of(ids_, [this](NodeId id) { return gossip_.members().is_live(id); });
}

// A node that has not trained yet leaves it to the nodes of the job, if any are left. It cannot
// tell whether they are about to conclude.
bool BatchNode::may_propose() const {
  if (learners_roster_ > 0) {
    return true;
  }
  const MemberList& members = gossip_.members();
  const auto is_live = [&](const Participant& present) {
    return present.id != setup_.id && members.is_live(present.id);
  };
  return !gossip_.discovery().is_joining() && members.live().size() >= quorum() &&
         !has_job_ended() &&
         (logic() != nullptr || std::ranges::none_of(gossip_.roster().present, is_live));
}

bool BatchNode::has_job_ended() const {
  return std::ranges::any_of(gossip_.roster().present, [this](const Participant& present) {
    const Member* member = gossip_.members().find(present.id);
    return member != nullptr && member->state == MemberState::ended;
  });
}

NodeId BatchNode::quorum() const {
  return gossip_.roster().quorum > 0 ? gossip_.roster().quorum : default_quorum;
}

void BatchNode::wait() {
  const Time tick = policy_.timeout / Gossip::ticks_per_timeout;
  const auto reminders_by = [&](std::uint32_t ticks) {
    return std::floor((ticks * tick - Startup::first_reminder) / Startup::reminder_interval);
  };
  if (learners_roster_ == 0 && has_job_ended()) {
    fail("the job ended before this node could take part, so its rows are not in the model");
  } else if (ticks_waiting_ * tick > policy_.wait) {
    fail(fmt::format("it gave up after {:g} s of {}; to wait longer, raise network.wait_seconds",
                     policy_.wait.count(), describe_wait()));
  } else if (ticks_waiting_ > 0 &&
             reminders_by(ticks_waiting_) > reminders_by(ticks_waiting_ - 1)) {
    effects_.emplace_back(NodeLog{fmt::format("is {}, and will give up after {:g} s in total",
                                              describe_wait(), policy_.wait.count())});
  }
}

std::string BatchNode::describe_wait() const {
  if (gossip_.discovery().is_joining()) {
    return "trying to join through " + to_string(gossip_.discovery().seeds().front());
  }
  const std::size_t live = gossip_.members().live().size();
  return live < quorum()
             ? fmt::format("waiting for {} nodes (network.nodes) with {} present", quorum(), live)
             : "waiting for the running nodes to take it in";
}

// Links.

void BatchNode::on_bridge(NodeId peer) {
  links_.try_emplace(ids_.at(peer));
  std::set<NodeId> members;
  for (const auto& [member, incarnation] : links_) {
    members.insert(member);
  }
  gossip_.set_further_links(std::move(members));
}

// The other end of a bridge learns of it from the first frame.
void BatchNode::note_frame(Route route) {
  if (logic() != nullptr && route.token == token_ && !links_.contains(route.member)) {
    if (const auto rank = rank_of(route.member)) {
      on_bridge(*rank);
      update_links();
    }
  }
}

void BatchNode::update_links() {
  for (auto& [member, told] : links_) {
    const auto peer = gossip_.peers().find(member);
    const bool is_up =
        peer != gossip_.peers().end() && peer->second.is_up && peer->second.is_admitted;
    const auto now = is_up ? std::optional(peer->second.incarnation) : std::nullopt;
    if (std::exchange(told, now) != now) {
      const NodeId rank = rank_of(member).value();
      tell(now ? Event(LinkUp{rank, *now}) : LinkDown{rank});
    }
  }
}

std::optional<ClusterNode::Route> BatchNode::route_to(NodeId peer) const {
  return Route{ids_.at(peer), token_};
}

std::optional<NodeId> BatchNode::peer_for(NodeId member) const {
  const auto link = links_.find(member);
  return link != links_.end() && link->second ? rank_of(member) : std::nullopt;
}

std::optional<NodeId> BatchNode::rank_of(NodeId member) const {
  const auto position = position_of(member, ids_);
  return position ? std::optional(static_cast<NodeId>(*position)) : std::nullopt;
}

}  // namespace hearsay::internal
