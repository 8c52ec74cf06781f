#include "runtime/checkpoints/checkpoint_file.h"

#include <cstring>
#include <span>

#include <fmt/format.h>
#include <xxhash.h>

#include "hearsay/error.h"
#include "net/codec.h"

namespace hearsay::internal {
namespace {

constexpr std::string_view checkpoint_magic = "HSAYCKPT";
constexpr std::size_t contents_offset = checkpoint_magic.size() + sizeof(std::uint64_t);

CheckpointFile decode_contents(std::span<const std::byte> bytes) {
  net::Reader reader(bytes);
  std::uint32_t format = 0;
  reader(format);
  if (format == 0 || format > checkpoint_format) {
    throw InputError(
        fmt::format("it is in checkpoint format {}, and this version reads formats 1 to {}", format,
                    checkpoint_format));
  }
  CheckpointFile file;
  reader.format = file.format = format;
  reader(file.owner, file.checkpoint);
  const Checkpoint& checkpoint = file.checkpoint;
  if (!reader.at_end() || checkpoint.seconds < 0 || !checkpoint.schema.is_valid() ||
      checkpoint.schema.rows == 0) {
    throw DamagedCheckpoint("its contents are invalid");
  }
  return file;
}

}  // namespace

net::Bytes encode_checkpoint(const std::vector<FingerprintEntry>& owner,
                             const Checkpoint& checkpoint, std::uint32_t format) {
  // A wide schema and its models take up to about this much. Growing would copy them.
  constexpr std::size_t bytes_per_feature = 80;
  net::Bytes bytes(contents_offset);
  reserve_in_large_pages(bytes, bytes_per_feature * checkpoint.schema.features.size());
  net::Writer writer(bytes);
  writer.format = format;
  writer(format, owner, checkpoint);
  const auto contents = std::span(bytes).subspan(contents_offset);
  const std::uint64_t checksum = XXH3_64bits(contents.data(), contents.size());
  std::memcpy(bytes.data(), checkpoint_magic.data(), checkpoint_magic.size());
  std::memcpy(&bytes[checkpoint_magic.size()], &checksum, sizeof checksum);
  return bytes;
}

CheckpointFile decode_checkpoint(std::string_view bytes) {
  if (bytes.size() < contents_offset || !bytes.starts_with(checkpoint_magic)) {
    throw DamagedCheckpoint("it does not start with a checkpoint header");
  }
  std::uint64_t checksum = 0;
  std::memcpy(&checksum, &bytes[checkpoint_magic.size()], sizeof checksum);
  const auto contents = std::as_bytes(std::span(bytes.substr(contents_offset)));
  if (XXH3_64bits(contents.data(), contents.size()) != checksum) {
    throw DamagedCheckpoint("its checksum does not match");
  }
  try {
    return decode_contents(contents);
  } catch (const net::WireError& error) {
    throw DamagedCheckpoint(error.what());
  }
}

}  // namespace hearsay::internal
