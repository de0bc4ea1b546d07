lcdspec_add_part(capture lcdspec_diagnosis lcdspec_picture)
if(TARGET capture_tests)
  target_link_libraries(capture_tests PRIVATE lcdspec_faults)
endif()
