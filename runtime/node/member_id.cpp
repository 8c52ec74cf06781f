#include "runtime/node/member_id.h"

#include <fstream>
#include <limits>
#include <random>

#include <fmt/format.h>

#include "data/limits.h"
#include "hearsay/error.h"
#include "runtime/system/output_directory.h"

namespace hearsay::internal {
namespace {

constexpr const char* source_name = "source";

NodeId draw_member_id() {
  std::random_device source;
  return std::uniform_int_distribution<NodeId>(limits::nodes,
                                               std::numeric_limits<std::int32_t>::max())(source);
}

}  // namespace

MemberId::MemberId(const JobConfig& job, const std::filesystem::path& out) : id_(draw_member_id()) {
  if (out.empty()) {
    return;
  }
  const std::filesystem::path& train = job.data.train;
  const std::string source = train.empty() ? "" : absolute(train).lexically_normal().string();
  try {
    for (const NodeId id : OutputDirectory::nodes_in(out)) {
      std::ifstream file(out / OutputDirectory::node_file(id, source_name));
      if (std::string earlier;
          std::getline(file, earlier) && earlier == source && try_to_claim(id, out)) {
        return;
      }
    }
    create_directories(out / OutputDirectory::node_file(id_, ""));
    try_to_claim(id_, out);
    replace_file(out / OutputDirectory::node_file(id_, source_name), source + "\n",
                 {Durability::machine});
  } catch (const std::system_error& error) {
    throw InputError(
        fmt::format("{}: cannot write the outputs here: {}", out.string(), error.code().message()));
  }
}

bool MemberId::try_to_claim(NodeId id, const std::filesystem::path& out) {
  if (auto lock = LockFile::try_lock(out / OutputDirectory::node_file(id, ".id"))) {
    claim_.emplace(std::move(*lock));
    id_ = id;
  }
  return claim_.has_value();
}

}  // namespace hearsay::internal
