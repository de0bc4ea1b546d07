# The installed parser kit links this part, so it needs nothing but the reference library.
lcdspec_add_part(parser_check lcdspec_reference)
