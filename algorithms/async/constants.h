#pragma once

// The tuning constants of the default method's gossip. docs/async.md explains the rules that use
// them, and how they were chosen. Those of the finish are in algorithms/finish/constants.h.
namespace hearsay::internal::async {

// The step size: DoG (Ivgi, Hinder and Carmon), capped by Polyak's step.

inline constexpr double distance_weight = 2;
inline constexpr double polyak_multiple = 4;
/// How far the running loss and gradient norm move towards each turn's values.
inline constexpr double observation_rate = 0.2;
/// The step sum decays while it exceeds this multiple of the latest step times the number of steps.
/// For comparison, steps that fall as 1 / sqrt(t) give a multiple of 2.
inline constexpr double max_step_sum_ratio = 4;
inline constexpr float step_sum_decay = 0.01F;

// Averaging.

/// Gradients are taken at a point between the average and x: this fraction of the way to x, divided
/// by the step multiplier. The average moves slowly, so this damps steep directions and allows
/// longer steps (Defazio et al.'s schedule-free momentum).
inline constexpr double interpolation = 0.5;
/// Turn t has a weight of about t^4 in the average.
inline constexpr double averaging_power = 5;

// The size of a turn, from what a message and a pass over the model cost.

inline constexpr double preferred_batch = 64;
inline constexpr double max_turn_rows = 256;
inline constexpr double features_as_cheap_as_a_message = 4096;

// Exchanges, in turns.

inline constexpr double turns_in_short_epoch = 20;
inline constexpr double min_exchanges_per_epoch = 8;
inline constexpr double max_exchange_interval = 12;
inline constexpr double reply_timeout_turns = 5;
/// A node that rejoins sends no request until it has received one, or this many turns have passed.
inline constexpr int max_catch_up_turns = 200;
/// How far a node's mean gradient may move. The second keeps gradient tracking stable.
inline constexpr double max_tracking_per_exchange = 0.1;
inline constexpr double max_tracking_per_round_trip = 0.5;

// Heavy-tailed features.

/// An outlier is seen once an epoch, so its gradient must be remembered for that long.
inline constexpr double decay_per_epoch = 0.1;
inline constexpr double growth_per_epoch = 5;
inline constexpr double min_epoch_turns = 4;
/// The maximum of a squared gradient is typically about ten times its mean.
inline constexpr float max_to_mean_ratio = 10;

// The default budget, where the finish cannot solve. See docs/jobs.md.

inline constexpr double usual_epochs = 20;
inline constexpr double min_shuffled_epochs = 3;
inline constexpr double rows_wanted = 2e6;
inline constexpr double rows_wanted_per_weight = 40;
inline constexpr double weight_updates_wanted = 1e8;
inline constexpr double min_turns = 100;
inline constexpr double max_turns = 1000;

}  // namespace hearsay::internal::async
