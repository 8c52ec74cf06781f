# A project that asks for a particular version of an installed Hearsay.
cmake_minimum_required(VERSION 3.25)
project(version LANGUAGES CXX)
find_package(hearsay ${WANTED_VERSION} REQUIRED)
message(STATUS "Found Hearsay ${hearsay_VERSION} in ${hearsay_DIR}")
