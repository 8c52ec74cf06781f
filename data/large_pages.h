#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

#include <sys/mman.h>

namespace hearsay::internal {

/// Reserves memory for `count` items, in huge pages if the system allows. That reduces page faults
/// while a shard is filled, and TLB misses when its rows are read in random order.
template <class Item>
void reserve_in_large_pages(std::vector<Item>& items, std::size_t count) {
  constexpr std::size_t page_bytes = std::size_t{2} << 20U;
  if (count <= items.capacity()) {
    return;
  }
  std::vector<Item> larger;
  larger.reserve(std::max(count, 2 * items.capacity()));
  void* start = larger.data();
  std::size_t bytes = larger.capacity() * sizeof(Item);
  if (std::align(page_bytes, page_bytes, start, bytes) != nullptr) {
    madvise(start, bytes - bytes % page_bytes, MADV_HUGEPAGE);
  }
  larger.insert(larger.end(), items.begin(), items.end());
  items.swap(larger);
}

void resize_in_large_pages(auto& items, std::size_t count) {
  reserve_in_large_pages(items, count);
  items.resize(count);
}

}  // namespace hearsay::internal
