/* The line of a terminal that the progress bar redraws, and that any message replaces. */
#ifndef TRAPEZE_CLI_OUTPUT_H
#define TRAPEZE_CLI_OUTPUT_H

#include "host/cli/command.h"

void print_transient_line(const char *line);
void erase_transient_line(void);

#endif
