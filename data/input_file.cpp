#include "data/input_file.h"

#include <utility>

#include <fmt/format.h>

#include "data/input_error.h"
#include "data/limits.h"

namespace hearsay {

InputFile::InputFile(std::filesystem::path path)
    : path_(std::move(path)), source_(open_bytes(path_)) {}

std::string_view InputFile::peek(std::size_t count) {
  while (unread().size() < count && fill()) {
  }
  return unread().substr(0, count);
}

std::string_view InputFile::read(std::size_t count) {
  const std::string_view bytes = peek(count);
  start_ += bytes.size();
  return bytes;
}

void InputFile::begin_text() {
  if (peek(key_heading.size()) == key_heading) {
    fail("this is a cluster key, which belongs in network.key_file");
  }
  const std::string_view mark = peek(3);
  if (mark == "\xEF\xBB\xBF") {
    read(3);
  } else if (mark.starts_with("\xFF\xFE") || mark.starts_with("\xFE\xFF")) {
    fail("the text is UTF-16; save it as UTF-8");
  }
}

std::optional<std::string_view> InputFile::read_line() {
  std::size_t searched = 0;
  std::size_t end = 0;
  while ((end = unread().find('\n', searched)) == std::string_view::npos) {
    searched = unread().size();
    if (searched > limits::line_bytes) {
      throw InputError(fmt::format("{}:{}: the line is longer than the limit of {} MiB",
                                   path_.string(), line_number_ + 1, limits::line_bytes >> 20U));
    }
    if (!fill()) {
      break;
    }
  }
  if (unread().empty()) {
    return std::nullopt;
  }
  ++line_number_;
  std::string_view line = unread().substr(0, end);
  start_ += line.size() + (end == std::string_view::npos ? 0 : 1);
  if (line.ends_with('\r')) {
    line.remove_suffix(1);
  }
  // Taken as text, it would let a comment swallow every later line.
  if (line.find('\r') != std::string_view::npos) {
    throw InputError(fmt::format("{}:{}: a line ends in a bare CR; save the file with LF or CRLF",
                                 path_.string(), line_number_));
  }
  return line;
}

void InputFile::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", path_.string(), cause));
}

bool InputFile::fill() {
  buffer_.erase(0, std::exchange(start_, 0));
  const std::string_view chunk = source_->next();
  buffer_ += chunk;
  return !chunk.empty();
}

std::string read_text(const std::filesystem::path& path, std::size_t max_bytes) {
  InputFile file(path);
  file.begin_text();
  const std::string_view text = file.read(max_bytes + 1);
  if (text.size() > max_bytes) {
    file.fail(fmt::format("the file is larger than the limit of {} MiB", max_bytes >> 20U));
  }
  return std::string(text);
}

std::string quote(std::string_view text) {
  constexpr std::size_t shown = 40;
  std::string quoted = "'";
  for (const char letter : text.substr(0, shown)) {
    const auto byte = static_cast<unsigned char>(letter);
    quoted += byte < 0x20 || byte >= 0x7F ? fmt::format("\\x{:02x}", byte) : std::string(1, letter);
  }
  return quoted + (text.size() > shown ? "...'" : "'");
}

}  // namespace hearsay
