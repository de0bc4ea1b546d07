lcdspec_add_part(support lcdspec_reference fmt::fmt)
target_link_libraries(lcdspec_support PRIVATE tomlplusplus::tomlplusplus)
