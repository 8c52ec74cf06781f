#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "actors/protocol/checkpoint.h"
#include "net/bytes.h"
#include "runtime/job/job.h"

namespace hearsay::internal {

inline constexpr std::uint32_t checkpoint_format = 6;

/// The contents of a checkpoint file.
struct CheckpointFile {
  std::vector<FingerprintEntry> owner;  ///< Identifies the job, the node and the node's shard.
  Checkpoint checkpoint;
  std::uint32_t format = checkpoint_format;
};

class DamagedCheckpoint : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Returns the bytes of a checkpoint file: "HSAYCKPT", an XXH3 hash of everything after the hash (8
/// bytes), the format number (4 bytes), the owner and the checkpoint. Fields use the wire encoding.
net::Bytes encode_checkpoint(const std::vector<FingerprintEntry>& owner,
                             const Checkpoint& checkpoint,
                             std::uint32_t format = checkpoint_format);

/// Throws DamagedCheckpoint, or InputError if the file is intact but has a newer format.
CheckpointFile decode_checkpoint(std::string_view bytes);

}  // namespace hearsay::internal
