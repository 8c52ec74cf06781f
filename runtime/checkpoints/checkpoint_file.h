#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "actors/protocol/checkpoint.h"
#include "runtime/job/job.h"

namespace hearsay::internal {

inline constexpr std::uint32_t checkpoint_format = 1;

/// A checkpoint, and the job, node and rows that it is of.
struct CheckpointFile {
  std::vector<FingerprintEntry> owner;
  Checkpoint checkpoint;
};

class DamagedCheckpoint : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// "HSAYCKPT", the XXH3 hash of all that follows it (8 bytes), the format (4), the owner and then
/// the checkpoint, encoded as on the wire.
std::string encode_checkpoint(const std::vector<FingerprintEntry>& owner,
                              const Checkpoint& checkpoint);

/// Throws DamagedCheckpoint, or InputError for a sound file in a later format.
CheckpointFile decode_checkpoint(std::string_view bytes);

}  // namespace hearsay::internal
