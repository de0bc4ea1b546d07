pkg_check_modules(libzip REQUIRED IMPORTED_TARGET GLOBAL libzip)
lcdspec_add_part(bus lcdspec_capture)
target_link_libraries(lcdspec_bus PRIVATE PkgConfig::libzip)
