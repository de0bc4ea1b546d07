lcdspec_add_part(explore lcdspec_run)
