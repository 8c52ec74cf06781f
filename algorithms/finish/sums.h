#pragma once

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "algorithms/finish/compact.h"
#include "algorithms/finish/conclusion.h"
#include "algorithms/finish/problem.h"
#include "algorithms/finish/shard_digests.h"

// The messages of the finish. A query goes down the spanning tree, and its sums come back up.
namespace hearsay::internal::finish {

/// Asks who is present, what their rows are like, and which model to start from.
struct CensusQuery {
  bool is_final = true;        ///< A node answers only once its method has ended.
  bool lists_members = false;  ///< Set if some nodes are missing.

  void serialize(auto& archive) { archive(is_final, lists_members); }
};

/// Asks for the loss of `grid_size` constant predictions, evenly spaced from `low` to `high`.
struct ConstantsQuery {
  static constexpr std::size_t grid_size = 65;
  double low = 0;
  double high = 0;

  [[nodiscard]] double at(std::size_t index) const {
    return low + (high - low) * static_cast<double>(index) / (grid_size - 1);
  }
  void serialize(auto& archive) { archive(low, high); }
};

/// Asks for the packed triangle of X'X, where X is the rows times `basis`, unless that is empty.
struct GramQuery {
  Doubles basis;

  void serialize(auto& archive) { archive(basis); }
};

/// Asks for the loss and its derivatives at a point.
struct PassQuery {
  Doubles point;
  double smoothing = 1;
  Curvature curvature = Curvature::none;
  Doubles basis;             ///< For the full Hessian; see GramQuery.
  std::uint32_t stride = 1;  ///< The full Hessian is estimated from one in this many rows.
  /// For blocks: a row is sampled for a class with its curvature times this as the probability.
  std::vector<double> sampling_rates;

  /// Asks for the expected Hessian (Fisher's information) and for PassSums::pearson.
  bool is_for_inference = false;
  /// The nodes may multiply and send in 32 bits, so the sums can guide a step but prove nothing.
  bool is_rough = false;

  void serialize(auto& archive) {
    Compact<Doubles> compact{point, is_rough};
    archive(compact, smoothing, curvature, basis, stride, sampling_rates, is_for_inference,
            is_rough);
  }
};

/// Asks for the scores of a point.
struct ScoreQuery {
  Doubles point;
  std::vector<double> baseline;  ///< See ScoredModel.
  bool is_holdout = false;       ///< On the held-out rows, instead of the training rows.
  bool lists_nodes = false;

  void serialize(auto& archive) { archive(point, baseline, is_holdout, lists_nodes); }
};

/// Limits a query to some of the training rows: for cross-validation, or to a small sample.
struct Fold {
  enum class Part : std::uint8_t { all, without, only, sample };
  Part part = Part::all;
  std::uint32_t index = 0;

  void serialize(auto& archive) { archive(part, index); }
};

using Question = std::variant<CensusQuery, ConstantsQuery, GramQuery, PassQuery, ScoreQuery>;

struct Query {
  std::uint64_t serial = 0;
  std::uint64_t accepted_serial = 0;  ///< The last query whose point the solver moved to.
  double fraction_done = 0;
  Question question;
  Fold fold{};

  void serialize(auto& archive) { archive(serial, accepted_serial, fraction_done, question, fold); }
};

/// The model that some nodes propose. A better source wins, then more progress. The methods'
/// models of equal rank are averaged.
struct Candidate {
  enum class Source : std::uint8_t { none, idle_method, method, solver };
  Source source = Source::none;
  std::uint64_t progress = 0;
  std::uint32_t count = 0;
  Doubles sum;  ///< Of `count` models' parameters.

  void serialize(auto& archive) {
    Compact<Doubles> compact{sum};
    archive(source, progress, count, compact);
  }
};

struct Census {
  /// For each class, the sum of its rows; one sum for regression. The last column sums their
  /// weights. In every sum of the finish, each row counts by its weight in the objective.
  Doubles class_sums;
  std::uint64_t rows = 0;
  std::uint64_t held_out_rows = 0;
  double label_sum = 0;
  double label_square_sum = 0;
  double loss_at_zero = 0;  ///< Summed only for a model with no intercept.
  Candidate candidate;
  std::optional<Conclusion> earlier;  ///< The one from a checkpoint that covers the most rows.
  std::vector<NodeId> members;
  std::vector<Absence> absences;  ///< As the members' failure detectors saw them.
  std::vector<ShardDigest> shards;

  [[nodiscard]] double weight() const { return intercept_of(class_sums).sum(); }

  void serialize(auto& archive) {
    Compact<Doubles> compact{class_sums};
    archive(compact, rows, held_out_rows, label_sum, label_square_sum, loss_at_zero, candidate,
            earlier, members, absences, shards);
  }
};

/// Sums of the fields of RowLoss, and of the smoothed loss's derivatives.
struct PassSums {
  double loss = 0;
  double smoothed = 0;
  double slack = 0;
  Doubles gradient;
  std::vector<double> intercept_curvature;  ///< A packed triangle over the outputs.
  /// Curvature::full: a packed triangle over the columns for each pair of outputs, in packed order.
  /// Curvature::diagonal: the curvature-weighted sums of the rows, then those of their squares.
  std::vector<double> curvature;
  std::vector<float> blocks;  ///< Curvature::blocks: a packed triangle for each output.
  double pearson = 0;     ///< The sum of the squared residuals, each over its expected variance.
  bool is_rough = false;  ///< See PassQuery.

  void serialize(auto& archive) {
    Compact<Doubles> compact_gradient{gradient, is_rough};
    Compact<std::vector<double>> compact_curvature{curvature, is_rough};
    archive(loss, smoothed, slack, compact_gradient, intercept_curvature, compact_curvature, blocks,
            pearson, is_rough);
  }
};

struct ScoreAnswer {
  ScoreSums sums;
  std::vector<NodeScores> nodes{};

  void serialize(auto& archive) { archive(sums, nodes); }
};

using Answer = std::variant<Census, std::vector<double>, PassSums, ScoreAnswer>;

struct Sums {
  std::uint64_t serial = 0;
  /// The sum of a hash of each contributing node. It shows whether two sums cover the same rows.
  std::uint64_t contributors = 0;
  Answer answer;

  void serialize(auto& archive) { archive(serial, contributors, answer); }
};

/// The answer to a question over no rows. Throws BadMessage if the question does not fit.
Answer empty_answer(const Problem& problem, const Question& question);

/// Turns sums into means.
void divide_sums(PassSums& sums, double weight);

/// Adds `part` to `total`. Throws BadMessage, having changed nothing, if their shapes differ.
void add(const Problem& problem, Sums part, Sums& total);

}  // namespace hearsay::internal::finish
