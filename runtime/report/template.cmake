# Joins the page, its style, its scripts and Chart.js into one string, so that a report needs no
# other file and the program needs none at run time.
function(hearsay_report_template)
  set(folder ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/page)
  set(scripts ${CHART_JS} ${folder}/text.js ${folder}/charts.js ${folder}/model.js
    ${folder}/network.js ${folder}/sequence.js ${folder}/page.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
    ${scripts} ${folder}/page.html ${folder}/page.css)

  set(SCRIPTS "")
  foreach(script ${scripts})
    file(READ ${script} text)
    string(APPEND SCRIPTS "<script>\n${text}\n</script>\n")
  endforeach()
  file(READ ${folder}/page.css STYLE)
  file(READ ${folder}/page.html outline)
  string(CONFIGURE "${outline}" PAGE @ONLY)
  file(CONFIGURE OUTPUT generated/hearsay_report_template.h @ONLY CONTENT
    "#pragma once\ninline constexpr char report_template[] = R\"page(@PAGE@)page\";\n")
  target_include_directories(hearsay_runtime SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
endfunction()

hearsay_report_template()

# This file is compiled by itself, so that an edit to the page recompiles nothing else.
set_source_files_properties(report/report_page.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
