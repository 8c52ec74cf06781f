#include "algorithms/async/push_sum.h"

#include <algorithm>
#include <type_traits>

#include "algorithms/errors.h"

namespace hearsay {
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
  if (loans_.size() == most_loans) {
    return std::nullopt;
  }
  const std::uint32_t lent = held_.weight / 2;
  held_.weight -= lent;
  const Matrix& shape = held_.estimates.dual;
  loans_[borrower] = {Estimates::zeros(shape.rows(), shape.cols()), lent};
  return Mass{held_.estimates, lent};
}

// A lender keeps as much as it lends, so two nodes that each held all their weight end at their
// mean.
void PushSum::trade(Mass& loan) {
  check(loan);
  const double swapped = std::min<double>(loan.weight, held_.weight / 2.0);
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
  const float part = static_cast<float>(repayment.weight) / static_cast<float>(held_.weight);
  for_each_field(held_.estimates, repayment.estimates,
                 [&](auto& ours, const auto& theirs) { ours += part * (theirs - ours); });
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
  if (mass.weight == 0 || mass.weight > own_weight / 2 ||
      std::min({theirs.step_sum, theirs.square_sum, theirs.turns}) < 0) {
    throw BadMessage("its weight or its sums are out of range");
  }
}

}  // namespace hearsay
