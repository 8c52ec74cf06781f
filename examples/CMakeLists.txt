# examples/service is a project of its own. It is also built here, so that the linters see it.
add_executable(locate_source objective/locate_source.cpp)
add_executable(gossip_sgd algorithm/main.cpp)
add_executable(click_service service/main.cpp)
target_link_libraries(click_service PRIVATE PkgConfig::httplib)
foreach(example locate_source gossip_sgd click_service)
  target_link_libraries(${example} PRIVATE hearsay::hearsay)
  hearsay_warnings(${example})
endforeach()
