#include "data/cores.h"

#include <gtest/gtest.h>

#include "tests/support/files.h"

namespace hearsay::internal {
namespace {

TEST(CgroupQuota, IsTheSmallestOnThePathToTheGroup) {
  test::Scratch root;
  EXPECT_EQ(cgroup_quota(root / ""), std::nullopt);
  root.write("proc/self/cgroup", "0::/pods/one\n");
  root.write("sys/fs/cgroup/pods/one/cpu.max", "max 100000\n");
  root.write("sys/fs/cgroup/pods/other/cpu.max", "10000 100000\n");
  EXPECT_EQ(cgroup_quota(root / ""), std::nullopt);
  root.write("sys/fs/cgroup/cpu.max", "400000 100000\n");
  EXPECT_EQ(cgroup_quota(root / ""), 4);
  root.write("sys/fs/cgroup/pods/cpu.max", "150000 100000\n");
  EXPECT_EQ(cgroup_quota(root / ""), 1.5);
}

TEST(CgroupQuota, IsAlsoReadFromVersionOne) {
  test::Scratch root;
  root.write("proc/self/cgroup", "5:cpuset:/docker/a\n4:cpu,cpuacct:/docker/a\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(cgroup_quota(root / ""), std::nullopt);
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "200000\n");
  EXPECT_EQ(cgroup_quota(root / ""), 2);
}

}  // namespace
}  // namespace hearsay::internal
