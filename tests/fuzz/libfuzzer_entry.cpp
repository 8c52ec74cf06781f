#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <filesystem>

#include "runtime/system/replace_file.h"
#include "tests/fuzz/targets.h"

namespace hearsay::internal::test {
namespace {

const FuzzTarget* chosen_target = nullptr;

}  // namespace

/// The last argument is a corpus directory, or a file in one. The directory's name selects the
/// target.
extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
  const std::filesystem::path last = (*arguments)[*count - 1];
  const std::filesystem::path corpus = is_directory(last) ? last : last.parent_path();
  const auto target =
      std::ranges::find(fuzz_targets(), corpus.filename().string(), &FuzzTarget::name);
  if (target == fuzz_targets().end()) {
    std::abort();
  }
  chosen_target = &*target;
  for (int number = 0; const std::string& seed : target->seeds()) {
    replace_file(corpus / ("seed-" + std::to_string(number++)), seed);
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  chosen_target->run({bytes, size});
  return 0;
}

}  // namespace hearsay::internal::test
