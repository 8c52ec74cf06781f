#pragma once

#include <filesystem>
#include <vector>

#include "net/cluster_key.h"
#include "runtime/job/job.h"

// No error message from these functions shows any of a key file's content.
namespace hearsay::internal {

/// Writes a random key that only its owner can read. Throws InputError if the file exists, or
/// cannot be written.
void write_new_key(const std::filesystem::path& path);

/// Both replace the file at once, keeping its owner and permissions. They throw InputError.
void add_key(const std::filesystem::path& path);
void retire_old_keys(const std::filesystem::path& path);

/// Oldest first, and at least one. Throws InputError, also for a file that any user could read or
/// change.
std::vector<net::ClusterKey> read_keys(const std::filesystem::path& path);

/// What the nodes of a job use to authenticate each other.
struct Credentials {
  std::vector<net::ClusterKey> keys;  ///< None if the job is insecure.
  bool is_for_loopback_only = false;

  void serialize(auto& archive) { archive(keys, is_for_loopback_only); }
};

/// The job's keys. A job that has none, and is not insecure, gets a key that is created once for
/// this user on this machine. Throws InputError.
Credentials credentials_of(const JobConfig& job);

}  // namespace hearsay::internal
