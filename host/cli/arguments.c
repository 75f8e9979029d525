#include "host/cli/arguments.h"

#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/suggest.h"
#include "host/base/text.h"

/* What getopt_long returns: for an operand, and for the first flag of the list. */
enum { CODE_OPERAND = 1, CODE_FIRST_FLAG = 256 };

struct GivenFlags {
    int count;
    struct GivenFlag {
        const Flag *flag;
        const char *value;
    } items[];
};

static const struct {
    unsigned bit; /* 0 if every command takes it */
    Flag flag;
} common_flags[] = {
    {TAKES_SET,
     {"set", 0, "KEY=VALUE",
      "Override a parameter, or a key such as scheme.magic; VALUE is YAML; may be repeated"}},
    {TAKES_BACKEND, {"backend", 0, "auto|cpu|cuda", "Where to compute; cuda never falls back"}},
    {TAKES_THREADS, {"threads", 0, "N", "Use at most N threads (default: all cores)"}},
    {TAKES_JSON, {"json", 0, NULL, "Print the result as one JSON object"}},
    {TAKES_FORCE, {"force", 0, NULL, "Replace an existing output"}},
    {0, {"quiet", 'q', NULL, "Print no progress and no notes; warnings and errors remain"}},
    {0, {"help", 'h', NULL, "Print this help"}},
    {0, {"version", 0, NULL, "Print the version"}},
};
enum { COMMON_FLAG_COUNT = sizeof common_flags / sizeof *common_flags };

static FlagList flags_with(const Command *command, unsigned takes) {
    FlagList list = {0};
    for (const Flag *flag = command->flags; flag && flag->name; flag++)
        list.items[list.count++] = flag;
    for (int i = 0; i < COMMON_FLAG_COUNT; i++)
        if (!common_flags[i].bit || takes & common_flags[i].bit)
            list.items[list.count++] = &common_flags[i].flag;
    return list;
}

FlagList command_flags(const Command *command) {
    return flags_with(command, command->takes);
}

/* A script may pass these to every command: where they have no use, they cannot mislead. */
static FlagList accepted_flags(const Command *command) {
    return flags_with(command, command->takes | TAKES_BACKEND | TAKES_THREADS | TAKES_FORCE);
}

const char *flag_value_at(const Arguments *arguments, const char *name, int index) {
    const struct GivenFlags *given = arguments->given;
    for (int i = 0; i < given->count; i++)
        if (strcmp(given->items[i].flag->name, name) == 0 && index-- == 0)
            return given->items[i].value;
    return NULL;
}

const char *flag_value(const Arguments *arguments, const char *name) {
    const struct GivenFlags *given = arguments->given;
    for (int i = given->count - 1; i >= 0; i--)
        if (strcmp(given->items[i].flag->name, name) == 0)
            return given->items[i].value;
    return NULL;
}

bool flag_number(const Arguments *arguments, const char *name, double *value, Error *error) {
    const char *text = flag_value(arguments, name), *end = NULL;
    if (!text)
        return true;
    double number = text_to_number(text, &end);
    if (end == text || *end || !isfinite(number))
        return REFUSE(error, "--%s takes a number such as 0.5 or 1e-4, not \"%s\"", name, text);
    *value = number;
    return true;
}

bool flag_integer(const Arguments *arguments, const char *name, int64_t least, int64_t most,
                  int64_t *value, Error *error) {
    const char *text = flag_value(arguments, name);
    if (!text)
        return true;
    char *end = NULL;
    errno = 0;
    int64_t number = strtoll(text, &end, 10);
    if (end == text || *end || errno || number < least || number > most)
        return REFUSE(error,
                      "--%s takes a whole number from %" PRId64 " to %" PRId64 ", not \"%s\"", name,
                      least, most, text);
    *value = number;
    return true;
}

/* getopt_long's two descriptions of the flags. */
typedef struct {
    struct option names[MAX_FLAGS + 1];
    char letters[2 * MAX_FLAGS + 3];
} OptionTable;

static OptionTable option_table(const FlagList *flags) {
    /* "-" keeps operands in their place whatever POSIXLY_CORRECT says; ":" silences getopt. */
    OptionTable table = {.letters = "-:"};
    char *letter = table.letters + 2;
    for (int i = 0; i < flags->count; i++) {
        const Flag *flag = flags->items[i];
        table.names[i] = (struct option){flag->name, flag->value ? required_argument : no_argument,
                                         NULL, CODE_FIRST_FLAG + i};
        if (flag->letter)
            *letter++ = flag->letter;
        if (flag->letter && flag->value)
            *letter++ = ':';
    }
    return table;
}

static const Flag *flag_of_code(const FlagList *flags, int code) {
    if (code >= CODE_FIRST_FLAG)
        return flags->items[code - CODE_FIRST_FLAG];
    for (int i = 0; code && i < flags->count; i++)
        if (flags->items[i]->letter == code)
            return flags->items[i];
    return NULL;
}

/* Whether the word is --NAME or --NAME=VALUE. */
static bool spells(const char *word, const Flag *flag) {
    size_t length = strlen(flag->name);
    return strncmp(word, "--", 2) == 0 && strncmp(word + 2, flag->name, length) == 0 &&
           (word[2 + length] == '\0' || word[2 + length] == '=');
}

static bool refuse_unknown(const Command *command, const FlagList *flags, const char *word,
                           Error *error) {
    for (int i = 0; i < COMMON_FLAG_COUNT; i++)
        if (spells(word, &common_flags[i].flag))
            return REFUSE(error, "--%s does not apply to %s", common_flags[i].flag.name,
                          command->name);
    char typed[128];
    text_format(typed, sizeof typed, "%.*s", (int)strcspn(word, "="), word);
    const char *bare = typed + strspn(typed, "-");
    Suggestion suggestion = suggestion_for(bare);
    for (int i = 0; i < flags->count; i++)
        suggestion_offer(&suggestion, flags->items[i]->name);
    for (int i = 0; !suggestion.best && *bare && i < flags->count; i++)
        if (strncmp(flags->items[i]->name, bare, strlen(bare)) == 0)
            suggestion.best = flags->items[i]->name;
    if (suggestion.best)
        return REFUSE(error, "unknown flag \"%s\"; did you mean \"--%s\"?", typed, suggestion.best);
    return REFUSE(error, "unknown flag \"%s\"", typed);
}

/* Judges what getopt_long made of a word. An abbreviation is refused, since a flag added later
 * would break it; so is "-output", which would otherwise mean "-o utput". */
static bool accept_flag(const Command *command, const FlagList *flags, int code, const char *word,
                        struct GivenFlag *accepted, Error *error) {
    bool faulty = code == '?' || code == ':';
    const Flag *flag = flag_of_code(flags, faulty ? optopt : code);
    if (!flag || (word[1] == '-' ? !spells(word, flag) : strcmp(word + 1, flag->name) == 0))
        return refuse_unknown(command, flags, word, error);
    if (code == '?')
        return REFUSE(error, "--%s takes no value", flag->name);
    if (code == ':' || (flag->value && !*optarg))
        return REFUSE(error, "--%s needs a value: %s", flag->name, flag->value);
    for (int i = 0; flag->value && !strchr(word, '=') && i < flags->count; i++)
        if (spells(optarg, flags->items[i])) /* as when "-o $OUT --force" has an empty $OUT */
            return REFUSE(error, "--%s needs a value, %s, before %s", flag->name, flag->value,
                          optarg);
    *accepted = (struct GivenFlag){flag, flag->value ? optarg : ""};
    return true;
}

static bool read_words(const Command *command, int argc, char **argv, const char **operands,
                       Arguments *arguments, Error *error) {
    FlagList flags = accepted_flags(command);
    OptionTable table = option_table(&flags);
    struct GivenFlags *given = arguments->given;
    while (optind < argc) {
        const char *word = argv[optind];
        int code = getopt_long(argc, argv, table.letters, table.names, NULL);
        if (code == -1)
            break;
        if (code == CODE_OPERAND)
            operands[arguments->operand_count++] = word;
        else if (accept_flag(command, &flags, code, word, &given->items[given->count], error))
            given->count++;
        else
            return false;
    }
    while (optind < argc) /* after "--" */
        operands[arguments->operand_count++] = argv[optind++];
    return true;
}

static bool read_backend(Arguments *arguments, Error *error) {
    static const char *const names[] = {
        [BACKEND_AUTO] = "auto", [BACKEND_CPU] = "cpu", [BACKEND_CUDA] = "cuda"};
    const char *name = flag_value(arguments, "backend");
    for (BackendChoice choice = BACKEND_AUTO; name && choice <= BACKEND_CUDA; choice++)
        if (strcasecmp(name, names[choice]) == 0) {
            arguments->backend = choice;
            return true;
        }
    return !name || REFUSE(error, "--backend takes auto, cpu or cuda, not \"%s\"", name);
}

static bool read_common_flags(Arguments *arguments, const char **overrides, Error *error) {
    arguments->json = flag_value(arguments, "json");
    arguments->force = flag_value(arguments, "force");
    arguments->quiet = flag_value(arguments, "quiet");
    arguments->overrides.items = overrides;
    for (int i = 0; i < arguments->given->count; i++)
        if (strcmp(arguments->given->items[i].flag->name, "set") == 0)
            overrides[arguments->overrides.count++] = arguments->given->items[i].value;
    int64_t threads = 0;
    if (!flag_integer(arguments, "threads", 1, MAX_THREADS, &threads, error))
        return false;
    arguments->threads = (int)threads;
    return read_backend(arguments, error);
}

static bool check_operands(const Command *command, const Arguments *arguments, Error *error) {
    if (arguments->operand_count < command->least_operands)
        return REFUSE(error, "%s needs %s", command->name, command->operands);
    if (arguments->operand_count <= command->most_operands)
        return true;
    const char *extra = arguments->operands[command->most_operands];
    if (command->takes & TAKES_SET && strchr(extra, '='))
        return REFUSE(error, "unexpected \"%s\"; each override needs a --set of its own", extra);
    return REFUSE(error, "unexpected \"%s\"; %s takes %s", extra, command->name,
                  command->most_operands ? command->operands : "only flags");
}

bool arguments_parse(const Command *command, int argc, char **argv, Arena *arena,
                     Arguments *arguments, Error *error) {
    size_t room = 0; /* every letter of "-qh" is a flag */
    for (int i = 0; i < argc; i++)
        room += strlen(argv[i]) + 1;
    const char **operands = arena_allocate(arena, room, sizeof *operands);
    const char **overrides = arena_allocate(arena, room, sizeof *overrides);
    arguments->operands = operands;
    arguments->given =
        arena_allocate(arena, 1, sizeof(struct GivenFlags) + room * sizeof(struct GivenFlag));
    if (!operands || !overrides || !arguments->given)
        return OUT_OF_MEMORY(error);
    if (!read_words(command, argc, argv, operands, arguments, error))
        return false;
    return flag_value(arguments, "help") || flag_value(arguments, "version") ||
           (read_common_flags(arguments, overrides, error) &&
            check_operands(command, arguments, error));
}
