#include "runtime/cluster/assignment.h"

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

// Both ends are this program, so Cereal's own archive will do. It streams, which spares the node a
// second copy of its shard.
namespace hearsay::internal {
namespace {

/// Not as a variant, so that the node can make room for the values first.
template <class Stored>
void load_rows(cereal::BinaryInputArchive& archive, Rows& rows) {
  std::size_t values = 0;
  archive(values);
  Stored& stored = rows.emplace<Stored>();
  stored.reserve(values);
  archive(stored);
}

/// If the node dies first, its launcher hears of that by other means.
void pack(Descriptor socket, const Assignment& assignment, const Dataset& shard) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  __gnu_cxx::stdio_filebuf<char> buffer(socket.release(), std::ios::out);
  std::ostream stream(&buffer);
  cereal::BinaryOutputArchive archive(stream);
  archive(assignment, shard.labels, shard.encoding, shard.rows.index());
  std::visit([&](const auto& stored) { archive(stored.values.size(), stored); }, shard.rows);
}

}  // namespace

Handover hand_over(Assignment assignment, const Dataset& shard) {
  std::array<int, 2> ends{};
  checked(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()),
          "cannot hand a node its shard");
  Descriptor reading_end(ends[0]);
  return {std::async(std::launch::async, pack, Descriptor(ends[1]), std::move(assignment),
                     std::cref(shard)),
          std::move(reading_end)};
}

void unpack(Descriptor file, Assignment& assignment, Dataset& shard) {
  __gnu_cxx::stdio_filebuf<char> buffer(file.release(), std::ios::in);
  std::istream stream(&buffer);
  cereal::BinaryInputArchive archive(stream);
  std::size_t kind = 0;
  archive(assignment, shard.labels, shard.encoding, kind);
  static_assert(std::is_same_v<Rows, std::variant<SparseRows, ByteRows, FloatRows>>);
  constexpr std::array loaders{load_rows<SparseRows>, load_rows<ByteRows>, load_rows<FloatRows>};
  loaders.at(kind)(archive, shard.rows);
}

}  // namespace hearsay::internal
