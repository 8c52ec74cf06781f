#include "runtime/launch/assignment.h"

#include <istream>
#include <ostream>

#include <cereal/archives/binary.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/variant.hpp>
#include <cereal/types/vector.hpp>
#include <ext/stdio_filebuf.h>
#include <sys/mman.h>

// Both ends are this program, so Cereal's own archive will do. It streams, which spares the node a
// second copy of its shard.
namespace hearsay::internal {

Descriptor pack(const Assignment& assignment, const Dataset& shard) {
  const std::string action = "cannot hand a node its shard";
  Descriptor file(checked(memfd_create("hearsay-shard", MFD_CLOEXEC), action));
  __gnu_cxx::stdio_filebuf<char> buffer(checked(dup(file.get()), action), std::ios::out);
  std::ostream stream(&buffer);
  cereal::BinaryOutputArchive archive(stream);
  try {
    archive(assignment, shard);
  } catch (const cereal::Exception&) {
    checked(-1, action);
  }
  checked(buffer.pubsync(), action);
  checked(lseek(file.get(), 0, SEEK_SET), action);
  return file;
}

void unpack(Descriptor file, Assignment& assignment, Dataset& shard) {
  __gnu_cxx::stdio_filebuf<char> buffer(file.release(), std::ios::in);
  std::istream stream(&buffer);
  cereal::BinaryInputArchive archive(stream);
  archive(assignment, shard);
}

}  // namespace hearsay::internal
