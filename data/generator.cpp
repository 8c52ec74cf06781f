#include "data/generator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

namespace hearsay::internal {
namespace {

constexpr std::size_t words_per_text = 40;

struct SourceDefaults {
  std::size_t features;
  double noise;
};

SourceDefaults defaults_of(const Problem& problem) {
  constexpr std::array<SourceDefaults, 3> by_source{
      {{20, std::numbers::sqrt2}, {5, 0.1}, {10000, 1}}};
  return by_source.at(static_cast<std::size_t>(problem.source.value()));
}

std::vector<double> normal_vector(std::size_t size, Random& random) {
  std::vector<double> values(size);
  std::ranges::generate(values, [&] { return random.normal(); });
  return values;
}

void set_length(std::vector<double>& values, double length) {
  const double squares = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
  for (double& value : values) {
    value *= length / std::sqrt(squares);
  }
}

}  // namespace

std::size_t Problem::width() const { return features.value_or(defaults_of(*this).features); }

std::size_t Problem::non_zeros() const {
  return source == Source::sparse_text ? std::min(words_per_text, width()) : width();
}

Generator::Generator(const Problem& problem, std::uint64_t seed, std::uint32_t part)
    : source_(problem.source.value()),
      width_(static_cast<FeatureIndex>(problem.width())),
      noise_(problem.noise.value_or(defaults_of(problem).noise)),
      random_(seed, Random::Stream::rows, part) {
  Random random(seed, Random::Stream::problem);
  truth_ = normal_vector(source_ == Source::gaussian_classes ? 2 * width_ : width_, random);
  if (source_ == Source::robust_regression) {
    set_length(truth_, 2);
  }
}

Dataset Generator::draw(std::size_t count) {
  SparseRows rows;
  rows.width = width_;
  std::vector<double> labels;
  while (labels.size() < count) {
    switch (source_) {
      case Source::gaussian_classes:
        labels.push_back(add_gaussian_row(rows));
        break;
      case Source::robust_regression:
        labels.push_back(add_regression_row(rows));
        break;
      case Source::sparse_text:
        labels.push_back(add_text_row(rows));
        break;
    }
    rows.end_row();
  }
  return {std::move(rows), std::move(labels)};
}

double Generator::add_gaussian_row(SparseRows& rows) {
  const std::uint64_t label = random_.below(2);
  for (FeatureIndex feature = 0; feature < width_; ++feature) {
    const double mean = truth_[label * width_ + feature];
    rows.add(feature, static_cast<float>(mean + noise_ * random_.normal()));
  }
  return static_cast<double>(label);
}

double Generator::add_regression_row(SparseRows& rows) {
  std::vector<double> row = normal_vector(width_, random_);
  set_length(row, 1);
  double label = noise_ * random_.normal();
  for (FeatureIndex feature = 0; feature < width_; ++feature) {
    rows.add(feature, static_cast<float>(row[feature]));
    label += truth_[feature] * row[feature];
  }
  return label;
}

double Generator::add_text_row(SparseRows& rows) {
  std::vector<FeatureIndex> words(words_per_text);
  // Zipf's law: if the logarithm of the rank is uniform, frequency falls as 1 / rank.
  std::ranges::generate(words, [&] {
    const auto rank = static_cast<FeatureIndex>(std::pow(width_ + 1.0, random_.uniform()));
    return std::min(rank, width_) - 1;
  });
  std::ranges::sort(words);
  words.erase(std::unique(words.begin(), words.end()), words.end());
  double score = noise_ * random_.normal();
  for (const FeatureIndex word : words) {
    rows.add(word, 1);
    score += truth_[word];
  }
  return score > 0 ? 1 : -1;
}

}  // namespace hearsay::internal
