#pragma once

#include <cstddef>
#include <cstdint>

// The constants of the finish. None of them affects whether a reported bound is true, only how soon
// it is reached. docs/convergence.md explains the method.
namespace hearsay::internal::finish {

// When to stop.

inline constexpr double smooth_tolerance = 1e-6;
inline constexpr double nonsmooth_tolerance = 1e-3;
/// The solver aims this far inside the tolerance, which leaves room to round the model to 32 bits.
inline constexpr double tolerance_margin = 0.8;
/// A job that has not converged after this many passes over the rows stops with a warning.
inline constexpr std::uint32_t max_passes = 5000;
/// Newton's method goes on past the tolerance, until a step would gain less than this relative gap.
/// A gap of 1e-6 can still hide a weight of the wrong sign.
inline constexpr double precision_limit = 1e-22;
/// The squared loss gains many digits with each step, so it goes on for all of them.
inline constexpr double quadratic_precision_limit = 1e-32;
/// With an l1 penalty L-BFGS goes on to this, to settle which weights are zero.
inline constexpr double support_precision = 1e-13;

// When gossip hands over.

/// Gossip goes on while an epoch cuts a node's training loss by this fraction.
inline constexpr double min_gain_per_epoch = 0.015;
/// An epoch waits for a node at most this many times slower, so that a lost node cannot hold it up.
inline constexpr double max_awaited_slowdown = 8;
/// A wider model is gossiped only if an average shard has this many values for each feature.
inline constexpr std::ptrdiff_t max_columns_for_free_gossip = 1 << 15;
inline constexpr std::size_t min_values_per_gossiped_column = 100;

// The slices of a shard that threads share out.

inline constexpr std::size_t max_slices = 64;
inline constexpr std::size_t min_slice_rows = 2048;
inline constexpr std::size_t min_slice_values_per_sum = 6;

// Which curvature is summed. The limits bound the arithmetic and the size of a message.

/// The most weights for the whole Hessian. With no l2 penalty, little else converges or shows it.
inline constexpr std::ptrdiff_t max_newton_weights = 1024;
inline constexpr std::ptrdiff_t max_newton_weights_without_l2 = 2048;
/// The most numbers in one Hessian block for each class.
inline constexpr double max_block_numbers = 1 << 22;
/// The most numbers in the curvature of all the nodes together, which a simulation must hold.
inline constexpr double max_numbers_in_network = 1 << 28;
/// A class's block is estimated from this many rows for each column.
inline constexpr double block_rows_per_column = 3;

// On a large table, Newton's method takes its first steps on a sample of the rows.

inline constexpr std::uint32_t rows_per_sampled_row = 32;
inline constexpr double sample_tolerance = 1e-3;
inline constexpr std::uint64_t min_sampled_rows_per_weight = 100;
/// With fewer rows on a node, the extra round trips may cost more than the passes that they save.
inline constexpr std::uint64_t min_shard_rows_to_sample = 200'000;

// L-BFGS.

inline constexpr std::ptrdiff_t max_history = 30;
/// A wide model keeps a shorter history, of about this many numbers.
inline constexpr std::ptrdiff_t max_history_numbers = 1 << 24;
/// Passes in 32 bits end when a step would gain less than this share of the objective.
inline constexpr double rough_precision = 1e-11;

// Cross-validation.

inline constexpr std::uint32_t folds = 5;
inline constexpr int max_path_points = 40;
/// A fold's model is solved to this many times the usual tolerance, in at most so many passes.
inline constexpr double trial_tolerance_factor = 10;
inline constexpr std::uint32_t max_trial_passes = 100;

/// With more nodes than this, only the overall scores are kept.
inline constexpr std::uint32_t max_nodes_with_scores = 256;

// Measuring a model that a budget has ended, which should cost little beside the job itself.

inline constexpr std::ptrdiff_t max_weights_to_estimate = 600;
/// The Hessian is sampled so that it takes about this many multiplications on each node.
inline constexpr double hessian_work_to_estimate = 1e8;
inline constexpr std::uint32_t max_passes_to_estimate = 8;

}  // namespace hearsay::internal::finish
