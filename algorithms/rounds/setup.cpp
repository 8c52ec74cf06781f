#include "hearsay/methods/setup.h"

#include "data/random.h"

namespace hearsay::methods {

std::uint64_t Setup::shared_bits(std::uint64_t round, std::uint64_t coin) const {
  return internal::shared_bits(seed, round, coin);
}

double Setup::shared_uniform(std::uint64_t round, std::uint64_t coin) const {
  return internal::to_unit_interval(shared_bits(round, coin));
}

}  // namespace hearsay::methods
