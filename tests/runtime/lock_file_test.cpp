#include "runtime/system/lock_file.h"

#include <gtest/gtest.h>

#include "tests/support/files.h"

namespace hearsay::internal {
namespace {

TEST(LockFiles, ExcludeEachOtherAndLeaveNothingBehind) {
  test::Scratch scratch;
  const auto path = scratch.write("lock", "left by a process that was killed");
  {
    const auto held = LockFile::try_lock(path);
    EXPECT_TRUE(held);
    EXPECT_FALSE(LockFile::try_lock(path));
    EXPECT_FALSE(LockFile::try_lock(path));
  }
  EXPECT_FALSE(exists(path));
  EXPECT_TRUE(LockFile::try_lock(path));
}

}  // namespace
}  // namespace hearsay::internal
