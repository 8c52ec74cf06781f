#include "cli/console.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <iostream>
#include <utility>

#include <fmt/chrono.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

namespace hearsay::internal::cli {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

nlohmann::ordered_json record_json(const LogRecord& record) {
  constexpr std::array levels{"debug", "info", "warning", "error"};
  const auto now = std::chrono::system_clock::now();
  const auto milliseconds = now.time_since_epoch() / std::chrono::milliseconds(1) % 1000;
  nlohmann::ordered_json json{
      {"time", fmt::format("{:%FT%T}.{:03}Z",
                           fmt::gmtime(std::chrono::system_clock::to_time_t(now)), milliseconds)},
      {"level", levels.at(static_cast<std::size_t>(record.level))},
      {"message", record.text}};
  if (record.node) {
    json["node"] = *record.node;
  }
  if (!record.host.empty()) {
    json["host"] = record.host;
  }
  return json;
}

void write_line(const nlohmann::ordered_json& json) {
  std::cerr << json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

}  // namespace

Console::Console() : on_terminal_(isatty(STDERR_FILENO) == 1) {}

void Console::show(const Progress& progress) {
  if (!progress.loss || progress.seconds < next_at_seconds_ || min_level > Level::info) {
    return;
  }
  const std::string text =
      fmt::format("{:3.0f}%  epoch {:.1f}  loss {:.4g}  {:.1f} s", 100 * progress.fraction_spent,
                  progress.epochs, *progress.loss, progress.seconds);
  if (on_terminal_ && !writes_json) {
    constexpr int bar_width = 20;
    const auto filled = static_cast<std::size_t>(bar_width * progress.fraction_spent);
    std::cerr << fmt::format("{}[{:{}}] {}", erase_line, std::string(filled, '#'), bar_width, text);
    drawn_ = true;
    return;
  }
  // The interval grows with time, so that a long job still leaves a short log.
  next_at_seconds_ = progress.seconds + std::clamp(progress.seconds / 10, 1.0, 60.0);
  if (writes_json) {
    auto json = record_json({Level::info, "progress"});
    json.update({{"progress", progress.fraction_spent},
                 {"epochs", progress.epochs},
                 {"loss", *progress.loss},
                 {"seconds", progress.seconds}});
    write_line(json);
  } else {
    say({Level::info, text});
  }
}

void Console::say(const LogRecord& record) {
  if (record.level < min_level) {
    return;
  }
  clear();
  if (writes_json) {
    write_line(record_json(record));
  } else {
    std::cerr << fmt::format("{}{}{}\n", prefix_of(record.level),
                             record.host.empty() ? "" : "[" + record.host + "] ",
                             printable(record.text));
  }
}

void Console::clear() {
  if (std::exchange(drawn_, false)) {
    std::cerr << erase_line;
  }
}

Log Console::log() {
  return {[this](const LogRecord& record) { say(record); }};
}

std::string_view prefix_of(Level level) {
  if (level == Level::error) {
    return "error: ";
  }
  return level == Level::warning ? "warning: " : "";
}

}  // namespace hearsay::internal::cli
