#include "runtime/cluster/shard_transfer.h"

#include <array>
#include <csignal>
#include <istream>
#include <ostream>

#include <cereal/archives/binary.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/variant.hpp>
#include <cereal/types/vector.hpp>
#include <ext/stdio_filebuf.h>
#include <sys/socket.h>

// Both ends are this program, so the bytes can be trusted and Cereal's own archive will do.
namespace hearsay::internal {
namespace {

/// The rows are not read as a variant, so that room for the values can be reserved first.
template <class Stored>
void load_rows(cereal::BinaryInputArchive& archive, Rows& rows) {
  std::size_t values = 0;
  std::size_t precise_values = 0;
  archive(values, precise_values);
  Stored& stored = rows.emplace<Stored>();
  stored.reserve(values);
  reserve_in_large_pages(stored.precise, precise_values);
  archive(stored);
}

void save_dataset(cereal::BinaryOutputArchive& archive, const Dataset& data) {
  archive(data.labels, data.weights, data.offsets, data.encoding, data.rows.index());
  std::visit(
      [&](const auto& stored) { archive(stored.values.size(), stored.precise.size(), stored); },
      data.rows);
  archive(!data.held_out.empty());
  for (const Dataset& held : data.held_out) {
    save_dataset(archive, held);
  }
}

Dataset load_dataset(cereal::BinaryInputArchive& archive) {
  Dataset data;
  std::size_t kind = 0;
  archive(data.labels, data.weights, data.offsets, data.encoding, kind);
  static_assert(std::is_same_v<Rows, std::variant<SparseRows, ByteRows, FloatRows>>);
  constexpr std::array loaders{load_rows<SparseRows>, load_rows<ByteRows>, load_rows<FloatRows>};
  loaders.at(kind)(archive, data.rows);
  bool has_held_out = false;
  archive(has_held_out);
  if (has_held_out) {
    data.held_out.push_back(load_dataset(archive));
  }
  return data;
}

/// Errors need no handling: if the worker dies, the launcher sees its control channel close.
void write_shard(Descriptor socket, const Dataset& shard) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  __gnu_cxx::stdio_filebuf<char> buffer(socket.release(), std::ios::out);
  std::ostream stream(&buffer);
  cereal::BinaryOutputArchive archive(stream);
  save_dataset(archive, shard);
}

}  // namespace

ShardTransfer send_shard(const Dataset& shard) {
  std::array<int, 2> ends{};
  checked(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()),
          "cannot send a node its shard");
  Descriptor reading_end(ends[0]);
  return {std::async(std::launch::async, write_shard, Descriptor(ends[1]), std::cref(shard)),
          std::move(reading_end)};
}

Dataset receive_shard(Descriptor reading_end) {
  __gnu_cxx::stdio_filebuf<char> buffer(reading_end.release(), std::ios::in);
  std::istream stream(&buffer);
  cereal::BinaryInputArchive archive(stream);
  return load_dataset(archive);
}

}  // namespace hearsay::internal
