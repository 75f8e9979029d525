#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "host/cli/arguments.h"
#include "host/cli/examples.h"
#include "host/cli/manual/manual.h"

static const char OPENING[] =
    "# Bash completion for trapeze, written by its build.\n"
    "_trapeze() {\n"
    "    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
    "    local flags='' words='' files=''\n";

/* `files` is a pattern; the command's value flags have already set it, or `words`. */
static const char CLOSING[] =
    "    [[ $word == -* ]] && words=$flags files=''\n"
    "    mapfile -t COMPREPLY < <(\n"
    "        compgen -W \"$words\" -- \"$word\"\n"
    "        [[ -z $files ]] || compgen -f -X \"!$files\" -o plusdirs -- \"$word\"\n"
    "    )\n"
    "}\n"
    "complete -o filenames -F _trapeze trapeze\n";

static void print_operands(const Command *command) {
    const char *operands = command->operands ? command->operands : "";
    if (strstr(operands, "CASE"))
        printf("files='*.[yj][ams][mlo]*'");
    if (strstr(operands, ".nc"))
        printf("files='*.nc'");
    if (!strstr(operands, "EXAMPLE"))
        return;
    printf("words='");
    for (const Example *example = examples; example->name; example++)
        printf(" %s", example->name);
    putchar('\'');
}

/* A value that is described as "auto|cpu|cuda" is one of those words. */
static void print_value(const Flag *flag) {
    printf("        --%s", flag->name);
    if (flag->letter)
        printf(" | -%c", flag->letter);
    printf(") ");
    if (strcmp(flag->value, "FILE") == 0 || strcmp(flag->value, "DIR") == 0)
        printf("files='*' ");
    if (strchr(flag->value, '|') && islower((unsigned char)flag->value[0])) {
        printf("words='");
        for (const char *at = flag->value; *at; at++)
            putchar(*at == '|' ? ' ' : *at);
        printf("' ");
    }
    puts(";;");
}

static void print_command(const Command *command) {
    FlagList flags = command_flags(command);
    printf("    *:%s)\n        flags='", command->name);
    for (int i = 0; i < flags.count; i++)
        printf(" --%s", flags.items[i]->name);
    puts("'\n        case $previous in");
    for (int i = 0; i < flags.count; i++)
        if (flags.items[i]->value)
            print_value(flags.items[i]);
    printf("        *) ");
    print_operands(command);
    puts(" ;;\n        esac\n        ;;");
}

void print_bash_completion(void) {
    fputs(OPENING, stdout);
    printf("    case $COMP_CWORD:${COMP_WORDS[1]} in\n    1:*) flags='--help --version' words='");
    for (const Command *const *command = commands; *command; command++)
        printf(" %s", (*command)->name);
    puts("' ;;");
    for (const Command *const *command = commands; *command; command++)
        print_command(*command);
    puts("    esac");
    fputs(CLOSING, stdout);
}
