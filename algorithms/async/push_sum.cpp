#include "algorithms/async/push_sum.h"

#include <algorithm>

#include "algorithms/model/errors.h"

namespace hearsay::internal {
namespace {

/// Calls visit(ours, theirs) for each field.
void for_each_field(Estimates& ours, auto& theirs, auto visit) {
  visit(ours.dual, theirs.dual);
  visit(ours.mean_gradient, theirs.mean_gradient);
  visit(ours.average, theirs.average);
  visit(ours.step_sum, theirs.step_sum);
  visit(ours.square_sum, theirs.square_sum);
  visit(ours.turns, theirs.turns);
}

float part_of(double weight, double whole) { return static_cast<float>(weight / whole); }

void pour_into(Mass& pool, const Mass& mass) {
  pool.weight += mass.weight;
  const float part = part_of(mass.weight, pool.weight);
  for_each_field(pool.estimates, mass.estimates,
                 [&](auto& ours, const auto& theirs) { ours += part * (theirs - ours); });
}

}  // namespace

Estimates Estimates::zeros(Eigen::Index outputs, Eigen::Index columns) {
  const auto zero = Matrix::Zero(outputs, columns);
  return {zero, zero, zero};
}

Estimates& Estimates::operator+=(const Estimates& other) {
  for_each_field(*this, other, [](auto& ours, const auto& theirs) { ours += theirs; });
  return *this;
}

bool PushSum::has_lent_to(NodeId peer) const {
  const auto account = accounts_.find(peer);
  return account != accounts_.end() && account->second.due > 0;
}

Estimates PushSum::holdings() const {
  Mass all = held_;
  for (const auto& [borrower, loan] : loans_) {
    pour_into(all, loan);
  }
  return std::move(all.estimates);
}

void PushSum::add(const Estimates& change) {
  own_gradient_ += change.mean_gradient;
  held_.estimates += change;
  for (auto& [borrower, loan] : loans_) {
    loan.estimates += change;
  }
}

std::optional<Mass> PushSum::lend(NodeId borrower) {
  if (loans_.size() == most_loans) {
    return std::nullopt;
  }
  const std::uint32_t lent = held_.weight / 2;
  held_.weight -= lent;
  accounts_[borrower].due = lent;
  return loans_[borrower] = {held_.estimates, lent, generation_};
}

// A lender keeps as much as it lends, so two nodes that each held all their weight end at their
// mean.
void PushSum::trade(NodeId lender, Mass& loan) {
  check(loan);
  advance_generation(loan.generation);
  // A peer that is away may never be reported lost again, so it must take nothing with it.
  if (loan.generation != generation_ || accounts_[lender].away) {
    // Averaging two equal values changes nothing.
    loan.estimates.mean_gradient = held_.estimates.mean_gradient;
  }
  loan.generation = generation_;
  const double swapped = std::min<double>(loan.weight, held_.weight / 2.0);
  const float their_part = part_of(swapped, loan.weight);
  const float ours_for_theirs = part_of(loan.weight, held_.weight);
  for_each_field(held_.estimates, loan.estimates, [&](auto& ours, auto& theirs) {
    theirs = their_part * (ours - theirs);
    ours -= ours_for_theirs * theirs;
  });
}

void PushSum::settle(NodeId borrower, Mass repayment) {
  check(repayment);
  if (accounts_[borrower].due != repayment.weight) {
    throw BadMessage("it repaid a loan that it did not hold");
  }
  accounts_[borrower].due = 0;
  advance_generation(repayment.generation);
  if (repayment.generation != generation_) {
    repayment.estimates.mean_gradient.setZero();
  }
  const bool was_called_in = !loans_.contains(borrower);
  call_in(borrower);
  // Such a change may outweigh all that is held, so the loans that are out take their part of it.
  const float part = part_of(repayment.weight, was_called_in ? own_weight : held_.weight);
  const auto apply_to = [&](Mass& mass) {
    for_each_field(mass.estimates, repayment.estimates,
                   [&](auto& ours, const auto& change) { ours += part * change; });
  };
  apply_to(held_);
  for (auto loan = loans_.begin(); was_called_in && loan != loans_.end(); ++loan) {
    apply_to(loan->second);
  }
}

void PushSum::adopt(const Mass& loan) {
  check(loan);
  Matrix mean_gradient = std::move(held_.estimates.mean_gradient);
  held_.estimates = loan.estimates;
  held_.estimates.mean_gradient = std::move(mean_gradient);
}

void PushSum::set_away(NodeId peer, bool away) {
  call_in(peer);
  if (!std::exchange(accounts_[peer].away, away) && away) {
    advance_generation(generation_ + 1);
  }
}

void PushSum::forget(NodeId peer) {
  const bool was_away = accounts_[peer].away;
  set_away(peer, true);
  accounts_[peer] = {.away = was_away};
}

void PushSum::check(const Mass& mass) const {
  const Estimates& theirs = mass.estimates;
  const Matrix& shape = held_.estimates.dual;
  for (const Matrix* matrix : {&theirs.dual, &theirs.mean_gradient, &theirs.average}) {
    if (matrix->rows() != shape.rows() || matrix->cols() != shape.cols()) {
      throw BadMessage("its model has other dimensions");
    }
  }
  if (mass.weight == 0 || mass.weight > own_weight / 2) {
    throw BadMessage("its weight is out of range");
  }
}

/// Does nothing unless `generation` is later than the current one.
void PushSum::advance_generation(std::uint64_t generation) {
  if (generation <= generation_) {
    return;
  }
  generation_ = generation;
  held_.estimates.mean_gradient = own_gradient_;
  for (auto& [borrower, loan] : loans_) {
    loan.estimates.mean_gradient = own_gradient_;
  }
}

void PushSum::call_in(NodeId borrower) {
  if (const auto loan = loans_.extract(borrower)) {
    pour_into(held_, loan.mapped());
  }
}

}  // namespace hearsay::internal
