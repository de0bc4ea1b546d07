find_package(Threads REQUIRED)

lcdspec_add_part(emulator lcdspec_capture lcdspec_faults lcdspec_link Threads::Threads)
