# The installed CMake package and the Debian package.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lcdspec)
write_basic_package_version_file(lcdspecConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT lcdspec NAMESPACE lcdspec:: FILE lcdspecTargets.cmake DESTINATION ${package_dir})
install(FILES ci/cmake/lcdspecConfig.cmake ${PROJECT_BINARY_DIR}/lcdspecConfigVersion.cmake
        DESTINATION ${package_dir})
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lcdspec maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
