#pragma once

#include <filesystem>
#include <vector>

#include "data/data_file.h"
#include "runtime/job/job_data.h"

// Reads a job's data files with one consistent encoding. The readers throw InputError.
namespace hearsay::internal {

/// How the job's first training file is read.
ReadOptions read_options_of(const JobConfig& job);

/// Returns the training files of `nodes`, or the single file that all nodes share, and records
/// their encoding and width in `data`. Also reads the test file, whose absence is an error only if
/// `needs_test` is set.
std::vector<Dataset> read_job_files(const JobConfig& job, NodeRange nodes, bool needs_test,
                                    JobData& data);

/// Reads only the test file, using the encoding and width in `data`. For a launcher, whose training
/// files were read on other hosts.
void read_test_file(const JobConfig& job, JobData& data);

/// Such as "CSV with commas and a header; the label is 'y'; 3 columns of numbers and 1 of
/// categories".
std::string describe_reading(const Reading& reading, const Encoding& encoding,
                             FeatureIndex first_index);

}  // namespace hearsay::internal
