lcdspec_add_part(rig lcdspec_device)
