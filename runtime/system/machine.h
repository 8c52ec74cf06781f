#pragma once

// Settings for the host that a real (not simulated) node runs on.
namespace hearsay::internal {

/// Tells glibc to keep freed memory. Messages are allocated and freed thousands of times a second.
/// By default glibc returns their pages to the kernel each time, and the resulting page faults cost
/// as much as the training itself.
void keep_freed_memory();

/// Gives the system back what has been freed so far.
void release_freed_memory();

}  // namespace hearsay::internal
