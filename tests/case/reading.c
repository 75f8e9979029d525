#include "tests/case/reading.h"

const char *refusal_of_words(const char *const words[]) {
    Overrides overrides = {.items = words + 1};
    while (overrides.items[overrides.count])
        overrides.count++;
    Case *c = NULL;
    Error error = {0};
    cr_assert(!case_parse(words[0], strlen(words[0]), "case.yaml", overrides, &c, &error),
              "accepted:\n%.500s", words[0]);
    cr_assert_eq(error.status, STATUS_BAD_INPUT, "%s", error.message);
    return formatted("%s", error.message);
}

void expect_mistakes(const Mistake *mistakes, size_t count) {
    for (const Mistake *mistake = mistakes; mistake < mistakes + count; mistake++) {
        const char *message = REFUSAL(mistake->text);
        const char *place = formatted("case.yaml:%s", mistake->place);
        cr_expect(!strncmp(message, place, strlen(place)) && strstr(message, mistake->cause),
                  "expected %s and \"%s\", not:\n%s", place, mistake->cause, message);
    }
}
