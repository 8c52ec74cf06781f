#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// The pending events of a simulation, ordered by time, and for equal times by when they were
/// added.
///
/// Nothing that one node does can reach another in less than a hop. So a hop's worth of time is
/// played one node after another, with the same result as strict order of time. In a large network
/// that is several times faster, since each node's state comes into the cache once and not once for
/// every frame. An Item has prefetch(), which starts loading what it points to into the cache.
template <class Item>
class EventQueue {
 public:
  explicit EventQueue(Time hop) : hop_(hop) {}

  /// During play(), an item for another node must be at least a hop later than the one being
  /// played.
  void add(Time time, NodeId node, Item item) {
    if (free_slots_.empty()) {
      free_slots_.push_back(static_cast<std::uint32_t>(slots_.size()));
      slots_.emplace_back();
    }
    const Key key{time, added_++, node, free_slots_.back()};
    free_slots_.pop_back();
    slots_[key.slot] = std::move(item);
    if (node == playing_ && is_in_span(time)) {
      push(own_, key);
    } else if (time <= start_ + 2 * hop_) {
      soon_.push_back(key);
    } else {
      push(later_, key);
    }
  }

  /// Calls handle(time, node, item) for the next span of time, up to `limit`. Returns false if
  /// there was nothing to handle.
  bool play(Time limit, auto handle) {
    gather_span(limit);
    for (auto next = span_.begin(); next != span_.end();) {
      for (playing_ = next->node; next != span_.end() && next->node == playing_; ++next) {
        push(own_, *next);
        fetch_ahead(std::span(next, span_.end()));
      }
      while (!own_.empty()) {
        const Key key = pop(own_);
        free_slots_.push_back(key.slot);
        handle(key.time, key.node, Item(std::move(slots_[key.slot])));
      }
    }
    playing_.reset();
    return !span_.empty();
  }

 private:
  struct Key {
    Time time;
    std::uint64_t order;
    NodeId node;
    std::uint32_t slot;

    bool operator>(const Key& other) const {
      return std::tie(time, order) > std::tie(other.time, other.order);
    }
  };

  static void push(std::vector<Key>& heap, Key key) {
    heap.push_back(key);
    std::ranges::push_heap(heap, std::greater{});
  }

  static Key pop(std::vector<Key>& heap) {
    std::ranges::pop_heap(heap, std::greater{});
    const Key key = heap.back();
    heap.pop_back();
    return key;
  }

  [[nodiscard]] bool is_in_span(Time time) const {
    return time <= limit_ && (time == start_ || time < start_ + hop_);
  }

  /// Items come from all over memory, so cache misses would take most of the time.
  /// Unless this is inlined, GCC sees no effect in it and drops the call.
  [[gnu::always_inline]] void fetch_ahead(std::span<const Key> keys) const {
    constexpr std::size_t stage = 8;
    if (keys.size() > 2 * stage) {
      const auto bytes = std::as_bytes(std::span(&slots_[keys[2 * stage].slot], 1));
      __builtin_prefetch(&bytes.front());
      __builtin_prefetch(&bytes.back());
      slots_[keys[stage].slot].prefetch();
    }
  }

  void gather_span(Time limit) {
    limit_ = limit;
    start_ = later_.empty() ? Time::max() : later_.front().time;
    for (const Key& key : soon_) {
      start_ = std::min(start_, key.time);
    }
    start_ = std::min(start_, limit);
    const auto due = std::partition(soon_.begin(), soon_.end(),
                                    [this](Key key) { return !is_in_span(key.time); });
    span_.assign(due, soon_.end());
    soon_.erase(due, soon_.end());
    while (!later_.empty() && is_in_span(later_.front().time)) {
      span_.push_back(pop(later_));
    }
    std::ranges::sort(span_, {}, &Key::node);
  }

  Time hop_;
  Time start_{};
  Time limit_{};
  std::optional<NodeId> playing_;
  std::uint64_t added_ = 0;

  std::vector<Key> own_;    ///< A heap of what the node being played has left in this span.
  std::vector<Key> span_;   ///< By node.
  std::vector<Key> soon_;   ///< In no order; mostly frames in flight.
  std::vector<Key> later_;  ///< A heap.
  std::vector<Item> slots_;
  std::vector<std::uint32_t> free_slots_;
};

}  // namespace hearsay::internal
