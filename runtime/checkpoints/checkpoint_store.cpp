#include "runtime/checkpoints/checkpoint_store.h"

#include <fstream>
#include <utility>

#include <fmt/format.h>

#include "hearsay/error.h"
#include "runtime/checkpoints/checkpoint_file.h"
#include "runtime/job/digest.h"
#include "runtime/job/job.h"
#include "runtime/system/output_directory.h"

namespace hearsay::internal {
namespace {

constexpr const char* latest_name = "checkpoint";
constexpr const char* previous_name = "checkpoint.previous";
constexpr std::uintmax_t max_checkpoint_bytes = std::uintmax_t{1} << 32U;

std::string read_checkpoint_bytes(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = file_size(path, error);
  if (error || size > max_checkpoint_bytes) {
    throw DamagedCheckpoint(error ? error.message()
                                  : fmt::format("{} bytes is too large for a checkpoint", size));
  }
  std::string bytes(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes))) {
    throw DamagedCheckpoint("it cannot be read");
  }
  return bytes;
}

}  // namespace

CheckpointStore::CheckpointStore(const std::filesystem::path& out, NodeId id,
                                 std::vector<FingerprintEntry> job_fingerprint,
                                 const Dataset& shard, bool is_portable)
    : directory_(out.empty() ? out : out / OutputDirectory::node_file(id, "")),
      owner_(std::move(job_fingerprint)),
      is_portable_(is_portable) {
  owner_.push_back({"node", std::to_string(id)});
  owner_.push_back({"the shard", digest_of(shard)});
}

void CheckpointStore::write(const Checkpoint& checkpoint, Durability durability) const {
  if (!is_somewhere()) {
    return;
  }
  const std::filesystem::path directory(directory_);
  const net::Bytes bytes = encode_checkpoint(owner_, checkpoint);
  replace_file(directory / latest_name, {reinterpret_cast<const char*>(bytes.data()), bytes.size()},
               {durability, directory / previous_name});
}

std::shared_ptr<const Checkpoint> CheckpointStore::read(const Warn& warn) const {
  for (const char* name : {latest_name, previous_name}) {
    const auto path = std::filesystem::path(directory_) / name;
    try {
      if (std::error_code ignored; is_somewhere() && exists(path, ignored)) {
        return read(path);
      }
    } catch (const DamagedCheckpoint& error) {
      warn(fmt::format("{} is damaged: {}; {}", path.string(), error.what(),
                       name == latest_name ? "trying the previous checkpoint"
                                           : "the node starts from the beginning"));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", path.string(), error.what()));
    }
  }
  return nullptr;
}

std::shared_ptr<const Checkpoint> CheckpointStore::read(const std::filesystem::path& path) const {
  CheckpointFile file = decode_checkpoint(read_checkpoint_bytes(path));
  std::vector<FingerprintEntry> expected = owner_;
  const auto may_differ = [](const FingerprintEntry& entry) {
    return entry.name == "node" || entry.name == "the shard" ||
           entry.name.starts_with("network.") || is_tuning_key(entry.name);
  };
  if (is_portable_) {
    std::erase_if(file.owner, may_differ);
    std::erase_if(expected, may_differ);
  }
  if (const auto difference = net::first_difference(file.owner, expected, fingerprint_keys())) {
    throw InputError(fmt::format(
        "this checkpoint belongs to another job: {}. Leave out --resume to replace it, or choose "
        "another --out",
        *difference));
  }
  return std::make_shared<const Checkpoint>(std::move(file.checkpoint));
}

std::optional<Schema> CheckpointStore::schema_in(const std::filesystem::path& out, NodeId id) {
  for (const char* name : {latest_name, previous_name}) {
    try {
      const std::string bytes = read_checkpoint_bytes(out / OutputDirectory::node_file(id, name));
      return decode_checkpoint(bytes).checkpoint.schema;
    } catch (const DamagedCheckpoint&) {
      continue;  // read() reports it.
    } catch (const InputError&) {
      break;
    }
  }
  return std::nullopt;
}

std::vector<std::string> CheckpointStore::file_names() {
  return {latest_name, previous_name, temporary_path_of(latest_name)};
}

}  // namespace hearsay::internal
