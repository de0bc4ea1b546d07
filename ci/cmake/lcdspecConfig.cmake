include("${CMAKE_CURRENT_LIST_DIR}/lcdspecTargets.cmake")
