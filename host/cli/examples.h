/* The files under cases/, which cmake/EmbedCases.cmake builds into the program. */
#ifndef TRAPEZE_CLI_EXAMPLES_H
#define TRAPEZE_CLI_EXAMPLES_H

typedef struct {
    const char *name; /* without folder or extension; NULL ends the list */
    const char *text;
} Example;

extern const Example examples[];

#endif
