#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <utility>

namespace hearsay::internal {

/// Holds the latest of a series of values, for one writer and any number of readers. Readers never
/// block and never free memory: a reader increments its slot's reader count, and the writer reuses
/// only slots whose count is zero.
template <class T>
class Snapshots {
 public:
  explicit Snapshots(std::shared_ptr<const T> first) { slots_.front().value = std::move(first); }

  /// Returns use(pointer), which must not throw.
  auto read(auto use) const {
    for (;;) {
      const std::size_t index = current_;
      const Slot& slot = slots_[index];
      ++slot.readers;
      // If the slot is no longer current, the writer may have seen a count of zero and be
      // overwriting it, so try again.
      if (current_ == index) {
        auto result = use(slot.value);
        --slot.readers;
        return result;
      }
      --slot.readers;
    }
  }

  /// Returns false if readers hold every other slot.
  bool write(std::shared_ptr<const T> value) {
    for (std::size_t index = 0; index < slots_.size() && value; ++index) {
      if (is_free(index)) {
        slots_[index].value = std::exchange(value, nullptr);
        current_ = index;
      }
    }
    for (std::size_t index = 0; index < slots_.size(); ++index) {
      if (is_free(index)) {
        slots_[index].value.reset();
      }
    }
    return !value;
  }

 private:
  struct alignas(64) Slot {
    mutable std::atomic<std::uint32_t> readers = 0;
    std::shared_ptr<const T> value;
  };

  [[nodiscard]] bool is_free(std::size_t index) const {
    return index != current_ && slots_[index].readers == 0;
  }

  std::array<Slot, 8> slots_;
  std::atomic<std::size_t> current_ = 0;
};

}  // namespace hearsay::internal
