#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/graph/topology.h"
#include "algorithms/node_setup.h"
#include "data/split.h"

namespace hearsay {

struct DataOptions {
  std::filesystem::path train;  ///< With `{id}` in it, each node has a file of its own.
  std::filesystem::path test;   ///< May be empty.
  Split split = Split::shuffled;
};

struct NetworkOptions {
  NodeId nodes = 4;
  Topology topology = Topology::expander;
};

/// Everything that a job file can say, in the same shape.
struct Job {
  std::uint64_t seed = 1;
  DataOptions data;
  ModelOptions model;
  AlgorithmOptions algorithm;
  NetworkOptions network;
  StopOptions stop;
};

/// One key set from outside the job file.
struct Setting {
  std::string key;
  std::string value;   ///< A TOML value, or a bare string.
  std::string source;  ///< Named in errors, such as "--nodes".
};

/// Reads the file, if there is one, then applies the settings in order. Throws InputError.
Job load_job(const std::optional<std::filesystem::path>& file,
             const std::vector<Setting>& settings);

/// A job file that says the same, with every default written out.
std::string to_toml(const Job& job);

/// Reads what to_toml() wrote.
Job from_toml(std::string_view text);

/// What node `id` knows from the job alone.
NodeSetup setup_of(const Job& job, NodeId id);

}  // namespace hearsay
