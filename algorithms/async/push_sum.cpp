#include "algorithms/async/push_sum.h"

#include <algorithm>
#include <type_traits>

#include "algorithms/algorithm.h"

namespace hearsay {
namespace {

// This also bounds the loans that are out, and so their memory, at six.
constexpr double smallest_loan = 1.0 / 64;

/// Calls visit(ours, theirs) for each field.
void for_each_field(Estimates& ours, auto& theirs, auto visit) {
  visit(ours.dual, theirs.dual);
  visit(ours.mean_gradient, theirs.mean_gradient);
  visit(ours.average, theirs.average);
  visit(ours.step_sum, theirs.step_sum);
  visit(ours.square_sum, theirs.square_sum);
  visit(ours.turns, theirs.turns);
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

void PushSum::add(const Estimates& change) {
  held_.estimates += change;
  for (auto& [borrower, loan] : loans_) {
    loan.estimates += change;
  }
}

std::optional<Mass> PushSum::lend(NodeId borrower) {
  if (held_.weight / 2 < smallest_loan) {
    return std::nullopt;
  }
  held_.weight /= 2;
  const Matrix& shape = held_.estimates.dual;
  loans_[borrower] = {Estimates::zeros(shape.rows(), shape.cols()), held_.weight};
  return held_;
}

// A lender keeps as much as it lends, so two nodes that each held all their weight end at their
// mean.
void PushSum::trade(Mass& loan) {
  check(loan);
  const double swapped = std::min(loan.weight, held_.weight / 2);
  const auto our_part = static_cast<float>(swapped / held_.weight);
  const auto their_part = static_cast<float>(swapped / loan.weight);
  for_each_field(held_.estimates, loan.estimates, [&](auto& ours, auto& theirs) {
    const std::remove_reference_t<decltype(ours)> gap = theirs - ours;
    ours += our_part * gap;
    theirs -= their_part * gap;
  });
}

void PushSum::settle(NodeId borrower, Mass repayment) {
  check(repayment);
  const auto loan = loans_.find(borrower);
  if (loan == loans_.end() || loan->second.weight != repayment.weight) {
    throw BadMessage("it repaid a loan that it did not hold");
  }
  repayment.estimates += loan->second.estimates;
  write_off(borrower);
  const double part = repayment.weight / held_.weight;
  for_each_field(held_.estimates, repayment.estimates, [&](auto& ours, const auto& theirs) {
    ours += static_cast<float>(part) * (theirs - ours);
  });
}

void PushSum::write_off(NodeId borrower) {
  if (const auto loan = loans_.extract(borrower)) {
    held_.weight += loan.mapped().weight;
  }
}

void PushSum::check(const Mass& mass) const {
  const Estimates& theirs = mass.estimates;
  const Matrix& shape = held_.estimates.dual;
  for (const Matrix* matrix : {&theirs.dual, &theirs.mean_gradient, &theirs.average}) {
    if (matrix->rows() != shape.rows() || matrix->cols() != shape.cols()) {
      throw BadMessage("its model has other dimensions");
    }
  }
  if (mass.weight < smallest_loan || mass.weight > 0.5 ||
      std::min({theirs.step_sum, theirs.square_sum, theirs.turns}) < 0) {
    throw BadMessage("its weight or its sums are out of range");
  }
}

}  // namespace hearsay
