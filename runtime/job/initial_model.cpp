#include "runtime/job/initial_model.h"

#include <algorithm>
#include <limits>

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/formats/model_file.h"

namespace hearsay::internal {
namespace {

/// The features and classes of the data, without their statistics.
Schema outline_of(const JobData& data) {
  Schema schema{.width = data.encoding->columns.empty() ? data.width : data.encoding->features(),
                .first_index = data.first_index,
                .encoding = data.encoding};
  for (const double label : data.classes) {
    schema.classes.push_back({label});
  }
  return with_every_feature(schema);
}

std::size_t count_matched(const std::vector<std::optional<Eigen::Index>>& matches) {
  return static_cast<std::size_t>(
      std::ranges::count_if(matches, [](const auto& match) { return match.has_value(); }));
}

/// A feature far from zero, such as a time in seconds, is offset by an intercept as large, whose
/// rounding error can rival the spread of the scores.
bool needs_64_bits(const LinearModel& model) {
  constexpr double noticeable = 1e-3;
  const std::vector<float>& deviations = model.details.deviations;
  if (!model.is_precise() || deviations.size() != model.width()) {
    return false;
  }
  const auto widths = Eigen::ArrayXf::Map(deviations.data(), std::ssize(deviations)).cast<double>();
  const double spread = (weights_of(model.precise).rowwise() * widths.transpose()).matrix().norm();
  const double error =
      std::numeric_limits<float>::epsilon() * intercept_of(model.precise).abs().maxCoeff();
  return spread > 0 && error > noticeable * spread;
}

}  // namespace

InitialModel to_initial_model(const LinearModel& model, std::filesystem::path path) {
  return {std::move(path), std::make_shared<const WarmStart>(WarmStart::from(model)), model.loss,
          needs_64_bits(model)};
}

void read_initial_model(InitialModel& initial) {
  initial = to_initial_model(read_model_file(initial.path), initial.path);
}

std::string match_initial_model(const JobConfig& job, const JobData& data) {
  const std::string file = job.initial.path.string();
  const LossTraits& theirs = traits_of(job.initial.loss);
  const LossTraits& ours = traits_of(job.model.loss);
  if (theirs.task != ours.task || theirs.has_log_link != ours.has_log_link ||
      has_scores(theirs.loss) != has_scores(ours.loss)) {
    throw InputError(fmt::format(
        "{0}: a model with the {1} loss cannot start a job with the {2} loss; give --loss {1}",
        file, theirs.name, ours.name));
  }
  const WarmStart& start = *job.initial.start;
  const Schema schema = outline_of(data);
  const std::size_t features = count_matched(start.match_features(schema));
  if (features == 0 && data.rows > 0 && schema.width > 0) {
    throw InputError(fmt::format("{}: the model has none of the data's {}", file,
                                 data.encoding->columns.empty() ? "features" : "columns"));
  }
  if (data.classes.size() > 1 && count_matched(start.match_classes(schema)) == 0) {
    throw InputError(file + ": the model has none of the data's classes");
  }
  return fmt::format(
      "{}, which has {} of the {}{}", file, features, counted(schema.width, "feature"),
      data.classes.size() < 2
          ? ""
          : fmt::format(" and {} of the {} classes", count_matched(start.match_classes(schema)),
                        data.classes.size()));
}

}  // namespace hearsay::internal
