#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include <cereal/cereal.hpp>

#include "net/bytes.h"

// Cereal archives for bytes that cannot be trusted. Cereal's own binary archive allocates whatever
// length the bytes claim, and accepts any byte as a bool and any trailing bytes. These check all
// three, and reject NaN and infinity in both directions. The caller must check any enum that it
// decodes.
namespace hearsay::internal::net {

static_assert(std::endian::native == std::endian::little, "the wire format is little-endian");

class NotFinite : public WireError {
 public:
  NotFinite() : WireError("a number is not finite") {}
};

template <class T>
concept Number = std::is_arithmetic_v<T> && !std::is_same_v<T, bool>;

template <Number T>
void require_finite(std::span<const T> numbers) {
  if constexpr (std::is_floating_point_v<T>) {
    // Tests the bits, with no early exit, so that the compiler vectorises it.
    using Bits = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
    constexpr auto exponent = std::bit_cast<Bits>(std::numeric_limits<T>::infinity());
    Bits found = 0;
    for (const T number : numbers) {
      found |= (std::bit_cast<Bits>(number) & exponent) == exponent ? 1U : 0U;
    }
    if (found != 0) {
      throw NotFinite();
    }
  }
}

/// An archive's format, unless it is that of an older file. A type may leave out newer fields then.
inline constexpr std::uint32_t latest_format = std::numeric_limits<std::uint32_t>::max();

class Writer : public cereal::OutputArchive<Writer, cereal::AllowEmptyClassElision> {
 public:
  explicit Writer(Bytes& bytes) : OutputArchive(this), bytes_(bytes) {}

  template <Number T>
  void write(std::span<const T> numbers) {
    require_finite(numbers);
    const auto raw = std::as_bytes(numbers);
    // Leave room for the small fields after a long array, so that they cause no reallocation.
    constexpr std::size_t slack = 128;
    if (bytes_.size() + raw.size() > bytes_.capacity()) {
      bytes_.reserve(2 * bytes_.size() + raw.size() + slack);
    }
    bytes_.insert(bytes_.end(), raw.begin(), raw.end());
  }

  std::uint32_t format = latest_format;

 private:
  Bytes& bytes_;
};

class Reader : public cereal::InputArchive<Reader, cereal::AllowEmptyClassElision> {
 public:
  explicit Reader(std::span<const std::byte> bytes) : InputArchive(this), rest_(bytes) {}

  template <Number T>
  void read(std::span<T> numbers) {
    require(numbers.size(), sizeof(T));
    if (!numbers.empty()) {
      std::memcpy(numbers.data(), rest_.data(), numbers.size_bytes());
    }
    rest_ = rest_.subspan(numbers.size_bytes());
    require_finite<T>(numbers);
  }

  /// Call before allocating for `count` items of at least `item_bytes` each.
  void require(std::uint64_t count, std::size_t item_bytes) const {
    if (count > rest_.size() / item_bytes) {
      throw WireError("the message is shorter than it claims");
    }
  }

  [[nodiscard]] bool at_end() const { return rest_.empty(); }

  std::uint32_t format = latest_format;

 private:
  std::span<const std::byte> rest_;
};

template <Number T>
void save(Writer& writer, const T& number) {
  writer.write(std::span(&number, 1));
}

template <Number T>
void load(Reader& reader, T& number) {
  reader.read(std::span(&number, 1));
}

template <std::same_as<bool> T>
void save(Writer& writer, const T& flag) {
  writer(static_cast<std::uint8_t>(flag));
}

template <std::same_as<bool> T>
void load(Reader& reader, T& flag) {
  std::uint8_t byte = 0;
  reader(byte);
  if (byte > 1) {
    throw WireError("a flag is neither 0 nor 1");
  }
  flag = byte == 1;
}

template <class T>
concept Sequence =
    std::same_as<T, std::string> || std::same_as<T, std::vector<typename T::value_type>>;

template <Sequence T>
void save(Writer& writer, const T& items) {
  writer(std::uint64_t{items.size()});
  if constexpr (Number<typename T::value_type>) {
    writer.write(std::span(items));
  } else {
    for (const auto& item : items) {
      writer(item);
    }
  }
}

template <Sequence T>
void load(Reader& reader, T& items) {
  using Item = typename T::value_type;
  std::uint64_t count = 0;
  reader(count);
  if constexpr (Number<Item>) {
    reader.require(count, sizeof(Item));
    items.resize(count);
    reader.read(std::span(items));
  } else {
    reader.require(count, 1);
    for (items.clear(); items.size() < count;) {
      reader(items.emplace_back());
    }
  }
}

template <class T>
void save(Writer& writer, const std::optional<T>& maybe) {
  writer(maybe.has_value());
  if (maybe) {
    writer(*maybe);
  }
}

template <class T>
void load(Reader& reader, std::optional<T>& maybe) {
  bool present = false;
  reader(present);
  maybe.reset();
  if (present) {
    reader(maybe.emplace());
  }
}

template <class... Kinds>
void save(Writer& writer, const std::variant<Kinds...>& choice) {
  writer(static_cast<std::uint8_t>(choice.index()));
  std::visit([&](const auto& value) { writer(value); }, choice);
}

template <class... Kinds>
void load(Reader& reader, std::variant<Kinds...>& choice) {
  std::uint8_t index = 0;
  reader(index);
  if (index >= sizeof...(Kinds)) {
    throw WireError("the message is of an unknown kind");
  }
  std::uint8_t at = 0;
  ((at++ == index ? void(reader(choice.template emplace<Kinds>())) : void()), ...);
}

/// Throws NotFinite.
template <class T>
Bytes encode(const T& value) {
  Bytes bytes;
  Writer writer(bytes);
  writer(value);
  return bytes;
}

template <class T>
SharedBytes encode_shared(const T& value) {
  return std::make_shared<const Bytes>(encode(value));
}

/// Throws WireError.
template <class T>
T decode(std::span<const std::byte> bytes) {
  T value{};
  Reader reader(bytes);
  reader(value);
  if (!reader.at_end()) {
    throw WireError("the message has trailing bytes");
  }
  return value;
}

}  // namespace hearsay::internal::net

CEREAL_SETUP_ARCHIVE_TRAITS(hearsay::internal::net::Reader, hearsay::internal::net::Writer)
