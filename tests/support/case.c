#include "tests/support/support.h"

Case *case_of_words(const char *const words[]) {
    Overrides overrides = {.items = words + 1};
    while (overrides.items[overrides.count])
        overrides.count++;
    Case *c = NULL;
    Error error = {0};
    bool parsed = case_parse(words[0], strlen(words[0]), "case.yaml", overrides, &c, &error);
    cr_assert(parsed, "%s", error.message);
    return c;
}
