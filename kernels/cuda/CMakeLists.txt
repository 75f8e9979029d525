target_sources(trapeze_core PRIVATE absent.c)
