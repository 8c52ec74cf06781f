#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "runtime/cluster/run.h"
#include "runtime/cluster/ssh_session.h"

namespace hearsay::internal::remote {

struct LaunchOptions {
  SshOptions ssh;
  std::filesystem::path out;  ///< On the hosts.
  bool resumes = false;
  std::optional<std::string> metrics;  ///< Where each host serves them.
  RunContext run;
};

/// A job's nodes on their own hosts, started over ssh. The launcher takes no part in training, and
/// sees no training row. When this object goes, or its process, the nodes leave.
class RemoteCluster {
 public:
  /// Returns once every host has read its data; the job's data.train is a path on the hosts.
  /// Both arguments must outlive this object. Throws InputError or std::runtime_error.
  RemoteCluster(const JobConfig& job, const LaunchOptions& options);
  RemoteCluster(const RemoteCluster&) = delete;
  RemoteCluster& operator=(const RemoteCluster&) = delete;
  ~RemoteCluster();

  /// It has the shards' sizes, but not the shards.
  [[nodiscard]] const JobData& data() const;

  /// Runs the job and gathers its outputs. Throws std::system_error if one cannot be written.
  RunResult run(OutputDirectory& out);

 private:
  class Launcher;
  std::unique_ptr<Launcher> launcher_;
};

}  // namespace hearsay::internal::remote
