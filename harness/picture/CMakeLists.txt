find_package(PNG REQUIRED)

lcdspec_add_part(picture lcdspec_support PNG::PNG)
