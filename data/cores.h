#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace hearsay::internal {

/// The number of cores that this process can keep busy: those that it may run on, within its
/// control group's quota.
std::uint32_t usable_cores();

/// The smallest CPU quota, in cores, of this process's control group and the groups above it. It
/// reads /proc and /sys under `root`, and knows both versions of cgroups.
std::optional<double> cgroup_quota(const std::filesystem::path& root = "/");

}  // namespace hearsay::internal
