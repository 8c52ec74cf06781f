#pragma once

#include <typeinfo>

#include "hearsay/job.h"

namespace hearsay {

/// Every node of a simulated job at one moment, as an invariant sees them. The messages in flight
/// are in no node's state.
class Cluster {
 public:
  Cluster() = default;
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  virtual ~Cluster() = default;

  /// It may be fewer than the job gives, while a failure is being shrunk.
  [[nodiscard]] virtual NodeId nodes() const = 0;
  [[nodiscard]] virtual double seconds() const = 0;

  /// A node's own model so far. Empty if it is down, or has none.
  [[nodiscard]] virtual std::optional<Model> model(NodeId node) const = 0;

  /// A node's instance of the job's own algorithm. Null if the node is down or has not begun.
  /// Throws InputError if the algorithm is not a Method.
  template <class Method>
  [[nodiscard]] const Method* state(NodeId node) const {
    return static_cast<const Method*>(instance(node, typeid(Method)));
  }

  /// Those that are not null.
  template <class Method>
  [[nodiscard]] std::vector<const Method*> states() const {
    std::vector<const Method*> all;
    for (NodeId node = 0; node < nodes(); ++node) {
      if (const auto* method = state<Method>(node)) {
        all.push_back(method);
      }
    }
    return all;
  }

 private:
  [[nodiscard]] virtual const void* instance(NodeId node, const std::type_info& type) const = 0;
};

struct Invariant {
  enum class When { always, at_end };

  std::string name;
  std::function<bool(const Cluster&)> holds;
  /// `always` is after each link delay's worth of events, and at the end.
  When when = When::at_end;
};

struct ChaosOptions {
  /// The number of fault plans. The job first runs as it is, and with 0 that is all.
  std::uint64_t seeds = 100;
  std::uint64_t first_seed = 1;
  std::vector<Invariant> invariants{};

  /// The kinds of fault to draw, by their names in a job file. By default, all but join and leave.
  std::vector<std::string> kinds{};
  /// If true, a fault may outlast the job, so that nodes are lost. If false, every fault is over by
  /// half of the time that the job takes without them.
  bool loses_nodes = true;

  std::filesystem::path out = "hearsay-out-chaos";  ///< Written to only if a plan fails.
  /// By default, one for each core. Invariants, algorithms and objectives are called on all of
  /// them.
  unsigned threads = 0;
  std::stop_token stop{};
};

/// A failure, after it has been shrunk.
struct ChaosFailure {
  std::optional<std::uint64_t> seed{};  ///< Empty if the job failed as it was given.
  std::string cause{};
  std::size_t faults = 0;
  NodeId nodes = 0;
  double seconds = 0;                 ///< The virtual time at which it fails.
  std::filesystem::path directory{};  ///< Holds job.toml, trace.txt and report.html.
  Job job{};                          ///< Fails again under chaos() with no seeds.
};

struct ChaosResult {
  bool passed = false;  ///< Every seed was run, and none failed.
  std::uint64_t seeds_passed = 0;
  std::uint64_t crashes = 0;              ///< Of nodes, over all the seeds. 0 after a failure.
  std::optional<ChaosFailure> failure{};  ///< That of the lowest seed.
  std::string report{};                   ///< A few lines for a person.
};

/// Simulates the job under many fault plans, and checks Hearsay's invariants and yours in each. The
/// first plan that fails is shrunk, and written as a job. The result does not depend on the number
/// of threads. Throws InputError for a job that cannot be run, and whatever an invariant throws.
HEARSAY_API ChaosResult chaos(const Job& job, const ChaosOptions& options = {});

}  // namespace hearsay
