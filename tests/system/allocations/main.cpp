// Checks that predict() allocates nothing. It replaces operator new, so it is a program of its own.

#include <cstdlib>
#include <iostream>
#include <new>

#include <hearsay/hearsay.h>

namespace {

std::size_t& allocations() {
  thread_local std::size_t count = 0;
  return count;
}

std::size_t allocations_of(auto action) {
  const std::size_t before = allocations();
  action();
  return allocations() - before;
}

}  // namespace

// NOLINTBEGIN(cppcoreguidelines-no-malloc,cppcoreguidelines-owning-memory)
[[gnu::visibility("default")]] void* operator new(std::size_t bytes) {
  ++allocations();
  void* memory = std::malloc(bytes);
  return memory != nullptr ? memory : throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }
// NOLINTEND(cppcoreguidelines-no-malloc,cppcoreguidelines-owning-memory)

int main() {
  const hearsay::Node node({.hashed_features = 64});
  const std::vector<hearsay::Field> record{{"a name too long for a short string", "and its text"},
                                           {"price", 4.5}};
  const std::vector<hearsay::Feature> sparse{{3, 1}};
  const std::vector<double> dense(64, 1);
  bool is_valid = false;
  const std::size_t predicting = allocations_of([&] {
    is_valid = node.predict(record).is_valid() && node.predict(sparse).is_valid() &&
               node.predict(dense).is_valid();
  });
  // This shows that the library's allocations are counted.
  const std::size_t listing = allocations_of([&] { std::ignore = node.model().classes(); });
  std::cout << "predict: " << predicting << " allocations, classes: " << listing << '\n';
  return is_valid && predicting == 0 && listing > 0 ? 0 : 1;
}
