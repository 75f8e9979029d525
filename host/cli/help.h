/* What --help prints. */
#ifndef TRAPEZE_CLI_HELP_H
#define TRAPEZE_CLI_HELP_H

#include <stdio.h>

#include "host/cli/command.h"

void print_overview(FILE *stream);
void print_command_help(const Command *command);

#endif
