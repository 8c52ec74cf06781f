#include "data/text/unicode.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <utility>

#include <utf8proc.h>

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

utf8proc_category_t category_of(char32_t character) {
  return utf8proc_category(static_cast<utf8proc_int32_t>(character));
}

char32_t ascii_form_of(char32_t character) {
  constexpr std::u32string_view typographic = U"−–‐‑’٫٬";
  constexpr std::u32string_view plain = U"----'.'";
  if (const std::size_t at = typographic.find(character); at != std::u32string_view::npos) {
    return plain[at];
  }
  if (character >= U'！' && character <= U'～') {
    return character - U'！' + U'!';
  }
  for (const char32_t zero : {U'\u0660', U'\u06F0'}) {
    if (character >= zero && character <= zero + 9) {
      return character - zero + U'0';
    }
  }
  return category_of(character) == UTF8PROC_CATEGORY_ZS ? U' ' : character;
}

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
  for (std::size_t at = is_ascii(text) ? text.size() : 0; at < text.size();) {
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

std::string fold_unicode(std::string_view text) {
  if (is_ascii(text) || !is_utf8(text)) {
    return fold_case(text);
  }
  constexpr auto options = static_cast<utf8proc_option_t>(
      UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE);
  utf8proc_uint8_t* mapped = nullptr;
  const utf8proc_ssize_t size = utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                             std::ssize(text), &mapped, options);
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(mapped, std::free);
  if (size < 0) {
    throw std::bad_alloc();  // Valid UTF-8 cannot fail in another way.
  }
  return {mapped, mapped + size};
}

char32_t take_character(std::string_view& text) {
  utf8proc_int32_t character = 0;
  const utf8proc_ssize_t size = utf8proc_iterate(
      reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &character);
  text.remove_prefix(size > 0 ? static_cast<std::size_t>(size) : 1);
  return size > 0 ? static_cast<char32_t>(character) : unknown_character;
}

std::string with_ascii_forms(std::string_view text) {
  if (is_ascii(text)) {
    return std::string(text);
  }
  std::string plain;
  while (!text.empty()) {
    if (const char32_t next = take_character(text); category_of(next) != UTF8PROC_CATEGORY_CF) {
      append_utf8(ascii_form_of(next), plain);
    }
  }
  return plain;
}

bool is_ascii(std::string_view text) {
  unsigned char bits = 0;  // With no early exit, the compiler vectorises the loop.
  for (const char byte : text) {
    bits |= static_cast<unsigned char>(byte);
  }
  return bits < 0x80;
}

bool is_currency_sign(char32_t character) { return category_of(character) == UTF8PROC_CATEGORY_SC; }

bool is_word_character(char32_t character) {
  const utf8proc_category_t category = category_of(character);
  return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_NO;
}

}  // namespace hearsay::internal
