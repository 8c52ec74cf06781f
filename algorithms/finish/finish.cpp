#include "algorithms/finish/finish.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "algorithms/finish/constants.h"
#include "algorithms/finish/shard_sums.h"
#include "algorithms/invariant.h"
#include "data/random.h"

namespace hearsay::internal {

Finish::Finish(const NodeSetup& setup, Shard shard, const Schema& schema, Proposer propose,
               FinishState restored)
    : setup_(setup),
      shard_(std::move(shard)),
      problem_(setup, schema),
      solves_(finish_mode_of(setup) == FinishMode::solve),
      propose_(std::move(propose)),
      state_(std::move(restored)),
      group_(setup.network->whole_group(setup.id)) {
  if ((state_.parameters.size() > 0 && !problem_.fits(state_.parameters)) ||
      (state_.conclusion &&
       !state_.conclusion->is_valid(schema.classes.size(), problem_.columns, problem_.nodes))) {
    throw std::invalid_argument("the saved state is of a model with other dimensions");
  }
  if (state_.conclusion) {
    state_.conclusion->measurement.tolerance = problem_.tolerance;  // The job may have changed it.
  }
}

FinishHints Finish::hints() const {
  const bool is_fresh = state_.parameters.size() == 0 && !state_.conclusion;
  // Newton's method needs so few steps that a better start hardly helps.
  const bool is_costly = !problem_.options.tunes_penalty() &&
                         problem_.curvature != finish::Curvature::full &&
                         has_scores(problem_.loss.loss);
  // On wide data, an epoch of gossip costs far more than the pass that it might save.
  const bool is_wide = problem_.columns > finish::max_columns_for_free_gossip &&
                       problem_.schema.non_zeros / problem_.nodes <
                           finish::min_values_per_gossiped_column * problem_.schema.features.size();
  return {is_fresh && is_costly && !is_wide,
          state_.conclusion && state_.conclusion->measurement.converged(),
          problem_.schema.classes.size(), problem_.columns};
}

const Doubles* Finish::solver_parameters() const {
  const bool has_concluded = state_.parameters.size() == 0 && state_.conclusion;
  const Doubles& latest = has_concluded ? state_.conclusion->parameters : state_.parameters;
  return solves_ && latest.size() > 0 ? &latest : nullptr;
}

void Finish::begin(Outbox<Message>& outbox) {
  has_begun_ = true;
  if (is_root() && !run_) {
    start_solver(outbox);
  }
}

void Finish::check(Outbox<Message>& outbox) {
  if (is_root() && !run_ && !has_begun_) {
    start_solver(outbox);
  }
}

void Finish::stop() {
  must_stop_ = true;
  if (run_) {
    run_->oracle.must_stop = true;
  }
}

void Finish::regroup(Group group, std::vector<Absence> absences, Outbox<Message>& outbox) {
  group_ = std::move(group);
  absences_ = std::move(absences);
  total_.reset();
  awaited_children_.clear();
  awaits_own_rows_ = false;
  if (is_root() && run_ && run_->contributors) {
    // If only the links have changed, the sums will show it, and the solver loses nothing.
    open(run_->oracle.query(), outbox);
    return;
  }
  run_.reset();
  if (is_root() && has_begun_) {
    start_solver(outbox);
  }
}

void Finish::start_solver(Outbox<Message>& outbox) {
  const finish::CensusQuery census{has_begun_, group_.members < problem_.nodes};
  run_ = std::make_unique<Run>(problem_, finish::Goal{census, solves_});
  run_->oracle.must_stop = must_stop_;
  run_->solver.start();
  open(run_->oracle.query(), outbox);
}

void Finish::on(NodeId from, finish::Query query, Outbox<Message>& outbox) {
  if (from != group_.place.parent || total_) {
    throw BadMessage("it sent an unexpected query in the finish");
  }
  open(std::move(query), outbox);
}

void Finish::on(NodeId from, finish::Sums&& sums, Outbox<Message>& outbox) {
  if (std::ranges::count(awaited_children_, from) == 0) {
    throw BadMessage("it sent unexpected sums in the finish");
  }
  finish::add(problem_, std::move(sums), total_.value());
  std::erase(awaited_children_, from);
  close_if_complete(outbox);
}

void Finish::open(finish::Query query, Outbox<Message>& outbox) {
  total_ = finish::Sums{query.serial, 0, finish::empty_answer(problem_, query.question)};
  keep_point_if_accepted(query.accepted_serial);
  query_ = std::move(query);
  awaited_children_ = group_.place.children;
  awaits_own_rows_ = true;
  if (!awaited_children_.empty()) {
    outbox.send_to_all(awaited_children_, query_);
  }
}

void Finish::keep_point_if_accepted(std::uint64_t accepted_serial) {
  const auto* pass = std::get_if<finish::PassQuery>(&query_.question);
  if (pass != nullptr && query_.serial == accepted_serial) {
    state_.parameters = problem_.to_parameters(pass->point);
    state_.serial = accepted_serial;
  }
}

bool Finish::is_ready() const {
  const auto* census = std::get_if<finish::CensusQuery>(&query_.question);
  return awaits_own_rows_ && (has_begun_ || census == nullptr || !census->is_final);
}

Turn Finish::take_turn(double seconds, Outbox<Message>& outbox) {
  HEARSAY_ASSERT(is_ready());
  seconds_ = seconds;
  const std::uint64_t own_hash = shared_bits(shard_.size(), setup_.id, 0);
  finish::Sums own{
      query_.serial, own_hash,
      finish::sum_over_shard(problem_, shard_, query_,
                             {setup_.id, setup_.seed, to_unit_interval(own_hash), setup_.threads})};
  Turn turn;
  if (auto* census = std::get_if<finish::Census>(&own.answer)) {
    describe_node(std::get<finish::CensusQuery>(query_.question), *census);
  } else if (const auto* pass = std::get_if<finish::PassSums>(&own.answer)) {
    const bool is_sample = query_.fold.part == finish::Fold::Part::sample;
    turn = is_sample ? Turn{shard_.size() / finish::rows_per_sampled_row, 1, pass->loss}
                     : Turn{shard_.size(), 1, pass->loss * finish::shards_per_part(query_.fold)};
  }
  finish::add(problem_, std::move(own), total_.value());
  awaits_own_rows_ = false;
  close_if_complete(outbox);
  return turn;
}

void Finish::describe_node(const finish::CensusQuery& query, finish::Census& census) const {
  if (state_.conclusion && state_.conclusion->has_model()) {
    census.earlier = state_.conclusion;
  }
  if (const Doubles* parameters = solver_parameters()) {
    census.candidate = {finish::Candidate::Source::solver, state_.serial, 1, *parameters};
  } else {
    census.candidate = propose_();
  }
  if (setup_.shard_digest) {
    census.shards = {{*setup_.shard_digest, setup_.public_id(setup_.id)}};
  }
  if (query.lists_members) {
    census.members = {setup_.id};
    census.absences = absences_;
  }
}

void Finish::close_if_complete(Outbox<Message>& outbox) {
  if (awaits_own_rows_ || !awaited_children_.empty()) {
    return;
  }
  finish::Sums total = std::move(total_.value());
  total_.reset();
  if (is_root()) {
    resume_solver(std::move(total), outbox);
  } else {
    outbox.send(*group_.place.parent, std::move(total));
  }
}

void Finish::resume_solver(finish::Sums total, Outbox<Message>& outbox) {
  HEARSAY_ASSERT(run_ != nullptr);
  if (std::exchange(run_->contributors, total.contributors).value_or(total.contributors) !=
      total.contributors) {
    start_solver(outbox);  // What it has learned is about other rows.
    return;
  }
  run_->oracle.seconds = seconds_;
  run_->oracle.answer(std::move(total.answer));
  if (!run_->solver.await_ready()) {
    open(run_->oracle.query(), outbox);
    return;
  }
  Conclusion conclusion = run_->solver.await_resume();
  keep_point_if_accepted(run_->oracle.query().accepted_serial);
  const bool is_final = run_->goal.census.is_final;
  run_.reset();
  // A check ends the job only for all the nodes, since a missing one may yet return.
  if (is_final || (conclusion.measurement.converged() && conclusion.measurement.missing.empty())) {
    reached_ = std::move(conclusion);
  } else if (has_begun_) {
    start_solver(outbox);
  }
}

}  // namespace hearsay::internal
