#include "runtime/simulation/trace.h"

#include <fmt/format.h>

#include "runtime/system/log.h"

namespace hearsay::internal {
namespace {

constexpr std::uint64_t max_head_lines = 200'000;
constexpr std::size_t max_tail_lines = 10'000;
constexpr std::size_t events_each_side = 10;
constexpr std::size_t max_excerpt_events = 300;

std::string line_of(const TraceEvent& event) {
  using Kind = TraceEvent::Kind;
  std::string what = printable(event.text);
  if (event.kind <= Kind::lost) {
    constexpr std::array fates{"", ", dropped", ", lost in a crash"};
    what = fmt::format("{} {} {}  {}{}", event.node, event.kind == Kind::delivered ? "->" : "-x",
                       event.to, what, fates.at(static_cast<std::size_t>(event.kind)));
  } else if (event.kind <= Kind::note) {
    what = fmt::format("node {} {}", event.node, what);
  }
  return fmt::format("{:11.6f}  {}\n", event.seconds, what);
}

void append_events(std::uint64_t skipped, const std::deque<TraceEvent>& events,
                   std::vector<TraceEvent>& list) {
  if (skipped > 0) {
    list.push_back({.kind = TraceEvent::Kind::gap, .text = fmt::format("{} more", skipped)});
  }
  list.insert(list.end(), events.begin(), events.end());
}

}  // namespace

void Trace::add(const TraceEvent& event) {
  if (++count_ <= max_head_lines) {
    head_ += line_of(event);
  } else {
    tail_.push_back(line_of(event));
    if (tail_.size() > max_tail_lines) {
      tail_.pop_front();
    }
  }
  add_to_excerpt(event);
}

void Trace::add_to_excerpt(const TraceEvent& event) {
  using Kind = TraceEvent::Kind;
  const bool is_first_drop = event.kind == Kind::dropped && !std::exchange(has_dropped_, true);
  const bool is_fault = event.kind == Kind::fault || is_first_drop;
  if (event.kind == Kind::failure || (is_fault && excerpt_.size() < max_excerpt_events)) {
    append_events(std::exchange(skipped_, 0), std::exchange(recent_, {}), excerpt_);
    to_follow_ = 1 + events_each_side;
  }
  if (to_follow_ > 0) {
    --to_follow_;
    excerpt_.push_back(event);
    return;
  }
  recent_.push_back(event);
  if (recent_.size() > events_each_side) {
    recent_.pop_front();
    ++skipped_;
  }
}

std::string Trace::text() const {
  std::string text = head_;
  if (count_ > max_head_lines + tail_.size()) {
    text += fmt::format("({} events are left out)\n", count_ - max_head_lines - tail_.size());
  }
  for (const std::string& line : tail_) {
    text += line;
  }
  return text;
}

std::vector<TraceEvent> Trace::excerpt() const {
  std::vector<TraceEvent> events = excerpt_;
  append_events(skipped_, recent_, events);
  return events;
}

}  // namespace hearsay::internal
