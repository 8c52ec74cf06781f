#include "cli/progress_line.h"

#include <algorithm>
#include <iostream>
#include <utility>

#include <fmt/format.h>
#include <unistd.h>

namespace hearsay::cli {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

}  // namespace

ProgressLine::ProgressLine() : on_terminal_(isatty(STDERR_FILENO) == 1) {}

void ProgressLine::show(const Progress& progress) {
  if (!progress.loss || progress.seconds < next_at_seconds_) {
    return;
  }
  const std::string text =
      fmt::format("{:3.0f}%  epoch {:.1f}  loss {:.4g}  {:.1f} s", 100 * progress.fraction_spent,
                  progress.epochs, *progress.loss, progress.seconds);
  if (on_terminal_) {
    constexpr int bar_width = 20;
    const auto filled = static_cast<std::size_t>(bar_width * progress.fraction_spent);
    std::cerr << fmt::format("{}[{:{}}] {}", erase_line, std::string(filled, '#'), bar_width, text);
    drawn_ = true;
  } else {
    say(text);
    // Further apart as the job goes on, so that a long one leaves a short log.
    next_at_seconds_ = progress.seconds + std::clamp(progress.seconds / 10, 1.0, 60.0);
  }
}

void ProgressLine::say(std::string_view text) {
  clear();
  std::cerr << fmt::format("{}\n", text);
}

void ProgressLine::clear() {
  if (std::exchange(drawn_, false)) {
    std::cerr << erase_line;
  }
}

}  // namespace hearsay::cli
