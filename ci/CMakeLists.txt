# Tests of the project as a whole. A package of an instrumented build could not be linked.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize|-fprofile|--coverage")
  lcdspec_add_pytests(project)
endif()
