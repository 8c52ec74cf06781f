#pragma once

#include <filesystem>
#include <vector>

#include "algorithms/model/model.h"
#include "data/data_file.h"
#include "runtime/job/job_data.h"

// Reading a job's data files alike. All of these throw InputError.
namespace hearsay::internal {

std::filesystem::path with_id(std::string path, NodeId id);

/// How the job's first training file is read.
ReadOptions read_options_of(const JobConfig& job);

/// Reads the training files of `nodes`, or the one file of all, and the test file, which need be
/// there only if `needs_test`. Returns the former, and fills in what `data` says of them.
std::vector<Dataset> read_job_files(const JobConfig& job, NodeRange nodes, bool needs_test,
                                    JobData& data);

/// For a job whose training files were read elsewhere, as `data` describes.
void read_test_file(const JobConfig& job, JobData& data);

/// Reads rows for a model to score. Labels are optional. Adds to `warnings`.
Dataset load_rows_to_score(const std::filesystem::path& path, const LinearModel& model,
                           std::vector<std::string>& warnings);

/// Such as "CSV with commas and a header; the label is 'y'; 3 columns of numbers and 1 of
/// categories".
std::string describe_reading(const Reading& reading, const Encoding& encoding,
                             FeatureIndex first_index);

}  // namespace hearsay::internal
