#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/model/fit_details.h"
#include "algorithms/model/scores.h"
#include "data/stored_format.h"
#include "hearsay/basics.h"

// Checkpoints store these types, so a change to them needs a new checkpoint format.
namespace hearsay::internal {

/// Why the finish stopped.
enum class Ending : std::uint8_t {
  tolerance,
  stopped,     ///< The budget was spent, or the job was interrupted.
  pass_limit,  ///< See finish::max_passes.
  no_progress,
};

/// The relative gap after one pass of the finish.
struct GapPoint {
  double seconds = 0;  ///< On the job's clock.
  std::optional<double> bound;
  std::optional<double> estimate;

  void serialize(auto& archive) { archive(seconds, bound, estimate); }
};

struct NodeScores {
  NodeId node = 0;
  Scores scores;  ///< Without curves.

  void serialize(auto& archive) { archive(node, scores); }
};

/// How cross-validation chose a penalty's strength.
struct PenaltyPath {
  struct Point {
    double strength = 0;
    double loss = 0;   ///< The mean over the rows, each scored by the model of the other folds.
    double error = 0;  ///< The standard error of that mean, from the spread of the folds.

    void serialize(auto& archive) { archive(strength, loss, error); }
  };

  std::vector<Point> points{};  ///< From the strongest penalty down.
  double chosen = 0;

  void serialize(auto& archive) { archive(points, chosen); }
};

/// How good a model is.
struct Assessment {
  std::optional<Scores> training{};
  std::optional<Scores> holdout{};
  /// On each node's held-out rows if there are any, and otherwise on its training rows. Ascending.
  std::vector<NodeScores> nodes{};
  PenaltyPath path{};

  /// Null if the node has none.
  [[nodiscard]] const Scores* of_node(NodeId node) const;

  void serialize(auto& archive) { archive(training, holdout, nodes, path); }
};

/// How far a model is from the optimum, over the rows of the nodes that could reach each other.
struct Measurement {
  double objective = 0;
  std::uint64_t rows = 0;
  std::optional<double> gap_bound;  ///< Proved.
  std::optional<double> gap_estimate;
  bool is_estimate_trusted = false;
  double tolerance = 0;
  Ending ending = Ending::stopped;
  std::uint32_t passes = 0;
  std::vector<Absence> missing;       ///< The nodes whose rows were not measured, ascending.
  std::vector<std::string> warnings;  ///< About the columns and the classes.
  std::vector<GapPoint> history;
  std::uint64_t missing_rows = 0;  ///< How many more rows the schema counts.
  bool is_from_earlier = false;    ///< An earlier run made it, and this one did no better.
  Assessment assessment{};

  [[nodiscard]] bool converged() const {
    const auto gap = gap_bound || !is_estimate_trusted ? gap_bound : gap_estimate;
    return gap && *gap <= tolerance;
  }

  [[nodiscard]] bool covers(NodeId node) const;

  void serialize(auto& archive) {
    archive(objective, rows, gap_bound, gap_estimate, is_estimate_trusted, tolerance, ending,
            passes, missing, warnings, history, missing_rows, is_from_earlier);
    if (has_format(archive, 3)) {
      archive(assessment);
    }
  }
};

/// The outcome of a job, which every node receives.
struct Conclusion {
  Measurement measurement;
  Doubles parameters;      ///< Over the schema's features. Empty if there was nothing to measure.
  bool is_solved = false;  ///< The finish made the model. Otherwise it is the nodes' mean.
  std::vector<double> baseline{};  ///< See ScoredModel.
  Inference inference{};

  [[nodiscard]] bool has_model() const { return parameters.size() > 0; }

  /// Call it on any conclusion from a peer or a file.
  [[nodiscard]] bool is_valid(std::size_t classes, Eigen::Index columns, NodeId nodes) const;

  void serialize(auto& archive) {
    archive(measurement, parameters, is_solved);
    if (has_format(archive, 3)) {
      archive(baseline, inference);
    }
  }
};

/// What a node must know of its finish when it begins. It is not stored.
struct FinishHints {
  bool wants_gossip = false;   ///< The method's gossip would bring the solver closer.
  bool has_converged = false;  ///< In the checkpoint that the node resumes from.
  std::size_t classes = 0;
  Eigen::Index columns = 0;
};

/// What a checkpoint keeps of the finish.
struct FinishState {
  Doubles parameters;        ///< The last point that the solver accepted. May be empty.
  std::uint64_t serial = 0;  ///< Of the query that had that point. A later one is better.
  std::optional<Conclusion> conclusion;

  void serialize(auto& archive) { archive(parameters, serial, conclusion); }
};

}  // namespace hearsay::internal
