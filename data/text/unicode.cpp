#include "data/text/unicode.h"

#include <array>
#include <bit>
#include <utility>

namespace hearsay::internal {
namespace {

constexpr char32_t unknown_character = 0xFFFD;

void append_utf8(char32_t code, std::string& text) {
  constexpr std::array<char32_t, 3> first_needing_more{0x80, 0x800, 0x10000};
  constexpr std::array<unsigned, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
  unsigned more = 0;
  while (more < first_needing_more.size() && code >= first_needing_more.at(more)) {
    ++more;
  }
  text += static_cast<char>(lead.at(more) | code >> (6 * more));
  while (more-- > 0) {
    text += static_cast<char>(0x80U | (code >> (6 * more) & 0x3FU));
  }
}

class Utf16Bytes final : public ByteSource {
 public:
  Utf16Bytes(std::string start, std::unique_ptr<ByteSource> rest, ByteOrder order)
      : pending_(std::move(start)),
        rest_(std::move(rest)),
        high_byte_(order == ByteOrder::little ? 1 : 0) {}

  std::string_view next() override {
    text_.clear();
    for (convert(); text_.empty(); convert()) {
      const std::string_view more = rest_->next();
      if (more.empty()) {
        if (!std::exchange(pending_, {}).empty()) {
          append_utf8(unknown_character, text_);
        }
        break;
      }
      pending_ += more;
    }
    return text_;
  }

 private:
  [[nodiscard]] char32_t unit_at(std::size_t at) const {
    return static_cast<char32_t>(static_cast<unsigned char>(pending_[at + high_byte_]) << 8U |
                                 static_cast<unsigned char>(pending_[at + 1 - high_byte_]));
  }

  void convert() {
    const auto is_half = [](char32_t unit, char32_t first) { return (unit & 0xFC00U) == first; };
    std::size_t at = 0;
    for (; at + 2 <= pending_.size(); at += 2) {
      char32_t code = unit_at(at);
      if (is_half(code, 0xD800) && at + 4 > pending_.size()) {
        break;
      }
      if (is_half(code, 0xD800) && is_half(unit_at(at + 2), 0xDC00)) {
        at += 2;
        code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit_at(at) & 0x3FFU);
      } else if (is_half(code, 0xD800) || is_half(code, 0xDC00)) {
        code = unknown_character;
      }
      append_utf8(code, text_);
    }
    pending_.erase(0, at);
  }

  std::string pending_;
  std::unique_ptr<ByteSource> rest_;
  std::size_t high_byte_;
  std::string text_;
};

}  // namespace

std::optional<ByteOrder> find_utf16(std::string_view start) {
  if (start.size() < 2) {
    return std::nullopt;
  }
  if (start.starts_with("\xFF\xFE") || (start[0] != 0 && start[1] == 0)) {
    return ByteOrder::little;
  }
  if (start.starts_with("\xFE\xFF") || (start[0] == 0 && start[1] != 0)) {
    return ByteOrder::big;
  }
  return std::nullopt;
}

std::unique_ptr<ByteSource> from_utf16(std::string start, std::unique_ptr<ByteSource> rest,
                                       ByteOrder order) {
  return std::make_unique<Utf16Bytes>(std::move(start), std::move(rest), order);
}

bool is_utf8(std::string_view text) {
  constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  for (std::size_t at = 0; at < text.size();) {
    const auto lead = static_cast<unsigned char>(text[at++]);
    const auto length = static_cast<unsigned>(std::countl_one(lead));
    if (length == 0) {
      continue;
    }
    if (length == 1 || length > 4 || at + length - 1 > text.size()) {
      return false;
    }
    char32_t code = lead & (0x7FU >> length);
    for (const char character : text.substr(std::exchange(at, at + length - 1), length - 1)) {
      const auto byte = static_cast<unsigned char>(character);
      if (byte >> 6U != 2) {
        return false;
      }
      code = code << 6U | (byte & 0x3FU);
    }
    if (code < least.at(length) || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) {
      return false;
    }
  }
  return true;
}

std::string from_windows_1252(std::string_view text) {
  // The characters for bytes 0x80 to 0x9F. Every other byte equals its code point.
  constexpr std::u32string_view unlike_latin_1 =
      U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  std::string converted;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    append_utf8(byte >= 0x80 && byte < 0xA0 ? unlike_latin_1[byte - 0x80U] : byte, converted);
  }
  return converted;
}

std::string fold_case(std::string_view text) {
  std::string folded;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    const bool is_accented =
        folded.ends_with('\xC3') && byte >= 0x80 && byte < 0x9F && byte != 0x97;
    folded +=
        is_accented || (byte >= 'A' && byte <= 'Z') ? static_cast<char>(byte + 0x20) : character;
  }
  return folded;
}

}  // namespace hearsay::internal
