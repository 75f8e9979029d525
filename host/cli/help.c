#include "host/cli/help.h"

#include <string.h>

#include "host/cli/arguments.h"

enum { PAGE_WIDTH = 80, HELP_COLUMN = 26 };

/* Goes on from `column`, and starts each further line at `indent`. */
static void print_wrapped(FILE *stream, const char *text, int column, int indent) {
    while (*text) {
        int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > PAGE_WIDTH)
            column = fprintf(stream, "\n") - 1;
        int gap = column < indent ? indent - column : column > indent;
        column += fprintf(stream, "%*s%.*s", gap, "", length, text);
        text += length + strspn(text + length, " ");
    }
    fputc('\n', stream);
}

/* The right side of a row whose left side took `width` columns. */
static void finish_row(FILE *stream, int width, const char *text) {
    if (width + 2 > HELP_COLUMN)
        width = fprintf(stream, "\n") - 1;
    print_wrapped(stream, text, width, HELP_COLUMN);
}

static const char *operands_of(const Command *command) {
    return command->operands ? command->operands : "";
}

void print_overview(FILE *stream) {
    fputs("Usage: trapeze COMMAND [FLAGS]\n\n"
          "Solves advection-diffusion-reaction problems by a lattice Boltzmann method.\n\n"
          "Commands:\n",
          stream);
    for (const Command *const *command = commands; *command; command++)
        finish_row(stream, fprintf(stream, "  %s %s", (*command)->name, operands_of(*command)),
                   (*command)->summary);
    fputs("\n\"trapeze COMMAND --help\" lists a command's flags. To begin:\n"
          "  trapeze new && trapeze run case.yaml && trapeze plot case.nc\n\n"
          "Exit status: 0 done, 1 the run failed, 2 bad input or usage, 128 + a signal.\n",
          stream);
}

static void print_flag(const Flag *flag) {
    int width = flag->letter ? printf("  -%c, ", flag->letter) : printf("      ");
    width += printf("--%s", flag->name);
    if (flag->value)
        width += printf(" %s", flag->value);
    finish_row(stdout, width, flag->help);
}

void print_command_help(const Command *command) {
    printf("Usage: trapeze %s %s%s[FLAGS]\n\n", command->name, operands_of(command),
           *operands_of(command) ? " " : "");
    print_wrapped(stdout, command->summary, 0, 0);
    if (command->details) {
        putchar('\n');
        print_wrapped(stdout, command->details, 0, 0);
    }
    puts("\nFlags:");
    FlagList flags = command_flags(command);
    for (int i = 0; i < flags.count; i++)
        print_flag(flags.items[i]);
    if (command->example)
        printf("\nExample:\n  %s\n", command->example);
}
