#pragma once

#include <filesystem>
#include <optional>

#include "net/cluster_key.h"
#include "runtime/job/job.h"

// No error message from these functions shows any of a key file's content.
namespace hearsay::internal {

/// Writes a random key that only its owner can read. Throws InputError if the file exists, or
/// cannot be written.
void write_new_key(const std::filesystem::path& path);

/// Throws InputError, also for a file that any user could read or change.
net::ClusterKey read_key(const std::filesystem::path& path);

/// What the nodes of a job use to authenticate each other.
struct Credentials {
  std::optional<net::ClusterKey> key;  ///< None if the job is insecure.
  bool is_for_loopback_only = false;

  void serialize(auto& archive) { archive(key, is_for_loopback_only); }
};

/// The job's key. A job that has none, and is not insecure, gets a key that is created once for
/// this user on this machine. Throws InputError.
Credentials credentials_of(const JobConfig& job);

}  // namespace hearsay::internal
