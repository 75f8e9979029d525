/* Reads a command's flags and operands. */
#ifndef TRAPEZE_CLI_ARGUMENTS_H
#define TRAPEZE_CLI_ARGUMENTS_H

#include "host/base/arena.h"
#include "host/cli/command.h"

enum { MAX_FLAGS = 40 };

typedef struct {
    const Flag *items[MAX_FLAGS];
    int count;
} FlagList;

/* All that a command takes: its own flags, then the common ones. */
FlagList command_flags(const Command *command);

/* argv[0] is the command's name. With --help or --version, nothing else is checked. */
bool arguments_parse(const Command *command, int argc, char **argv, Arena *arena,
                     Arguments *arguments, Error *error);

#endif
