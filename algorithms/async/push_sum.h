#pragma once

#include <optional>

#include "algorithms/model/matrix.h"

namespace hearsay {

/// A node's view of sums that the whole network adds to. Gossip averages these views.
struct Estimates {
  Matrix dual;           ///< The gradients so far, each weighted by its step size.
  Matrix mean_gradient;  ///< The mean over the nodes of their recent gradients.
  double step_sum = 0;   ///< Of the step sizes in `dual`.
  double square_sum = 0;  ///< Of the gradients' square norms.
  double turns = 0;       ///< Taken by an average node: the job's clock.

  /// Moves `fraction` of the way to `other`.
  void blend(const Estimates& other, double fraction);

  void serialize(auto& archive) { archive(dual, mean_gradient, step_sum, square_sum, turns); }
};

/// Estimates and how much they count. The network's sums are those of weight times estimate, over
/// all the mass that nodes hold or have in flight, and no operation here changes them.
///
/// Plain push-sum only gives mass away, so it piles up at a slow node and the others run out. Here
/// a node lends it: the borrower swaps part of it for its own and returns the same weight. A slow
/// or dead neighbour can then hold one loan and no more.
struct Mass {
  Estimates estimates;
  double weight = 1;

  /// Parts with half the weight, unless little is left.
  std::optional<Mass> lend();

  /// Averages with a loan. Both keep their weights.
  void trade(Mass& loan);

  void absorb(const Mass& returned);

  void serialize(auto& archive) { archive(estimates, weight); }
};

}  // namespace hearsay
