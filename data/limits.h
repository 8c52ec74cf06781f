#pragma once

#include <cstddef>

// Input that exceeds these limits is refused before any memory is allocated for it.
namespace hearsay::internal::limits {

inline constexpr std::size_t features = std::size_t{1} << 24;
inline constexpr std::size_t columns = std::size_t{1} << 20;
inline constexpr std::size_t rows = std::size_t{1} << 31;
inline constexpr std::size_t classes = 1000;
inline constexpr std::size_t weights = std::size_t{1} << 25;
inline constexpr std::size_t generated_values = std::size_t{1} << 28;
inline constexpr std::size_t nodes = 100'000;
inline constexpr std::size_t edges = std::size_t{1} << 21;

/// Of a value or a label in a stream. Its square still fits in 32 bits.
inline constexpr double magnitude = 1e15;

}  // namespace hearsay::internal::limits
