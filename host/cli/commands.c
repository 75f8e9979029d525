#include "host/cli/command.h"

/* One row per command, each defined in NAME.c. */
// clang-format off
#define COMMANDS(X) \
    /* Running */ \
    X(run) \
    X(sweep) \
    /* Looking at results */ \
    /* Setting up */ \
    X(check) \
    /* The machine */
// clang-format on

#define DECLARATION(name) extern const Command name##_command;
COMMANDS(DECLARATION)

#define ROW(name) &name##_command,
const Command *const commands[] = {COMMANDS(ROW) NULL};
