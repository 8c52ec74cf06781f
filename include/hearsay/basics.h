#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

// The small types that the other headers share.
namespace hearsay {

/// Nodes are numbered from 0.
using NodeId = std::uint32_t;

/// `custom` is an Objective of the user's own.
enum class Loss { logistic, squared, absolute, hinge, distance, custom };

enum class Status { finished, interrupted, stalled, diverged, failed };

/// One job key, set from outside the job file.
struct Setting {
  std::string key;
  std::string value;                 ///< A TOML value, or a bare string.
  std::string source = "a setting";  ///< Named in errors.
};

/// How well predictions match labels.
struct Score {
  std::size_t rows = 0;
  std::size_t rows_of_unknown_class = 0;  ///< They count as wrong, and have no loss.
  double mean_loss = 0;
  std::optional<double> accuracy;  ///< For classification.
  std::optional<double> rmse;      ///< For regression.
};

/// A node whose rows were not learned from after some time.
struct Absence {
  NodeId node = 0;
  double since = 0;  ///< Seconds after training began.

  void serialize(auto& archive) { archive(node, since); }
};

struct Progress {
  double seconds = 0;
  double fraction_spent = 0;  ///< Of the job's budget.
  double epochs = 0;
  std::optional<double> loss;  ///< On recent rows, each scored before it was learned from.
};

enum class Level : std::uint8_t { debug, info, warning, error };

struct LogRecord {
  Level level = Level::info;
  std::string text;
  std::optional<NodeId> node{};  ///< That it is about.
  std::string host{};            ///< That it came from, if another.
};

/// What can become of a peer.
enum class PeerNews : std::uint8_t {
  away,       ///< It cannot be reached. Messages on their way still arrive if it comes back.
  here,       ///< It can be reached: again, or for the first time, around a gap in the graph.
  restarted,  ///< It has lost its state, and with it every message in flight.
};

}  // namespace hearsay
