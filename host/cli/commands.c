#include "host/cli/command.h"

/* One row per command, each defined in NAME.c. */
// clang-format off
#define COMMANDS(X) \
    /* Running */ \
    X(run) \
    X(sweep) \
    /* Looking at results */ \
    X(plot) \
    X(compare) \
    /* Setting up */ \
    X(check) \
    X(new) \
    /* The machine */ \
    X(bench) \
    X(doctor)
// clang-format on

#define DECLARATION(name) extern const Command name##_command;
COMMANDS(DECLARATION)

#define ROW(name) &name##_command,
const Command *const commands[] = {COMMANDS(ROW) NULL};
