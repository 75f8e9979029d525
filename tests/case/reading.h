/* What the tests of the case reader share. */
#ifndef TRAPEZE_TESTS_CASE_READING_H
#define TRAPEZE_TESTS_CASE_READING_H

#include "tests/support/support.h"

/* Lines 1 and 2. */
#define SQUARE "domain: {size: [1, 1], nodes: [8, 8]}\ntime: {end: 1, steps: 10}\n"
/* Lines 3 to 6; more keys of the field, or of the case, begin on line 7. */
#define PHI "fields:\n  phi:\n    diffusivity: 0.01\n    initial: sin(2*pi*x)\n"
#define PLAIN SQUARE PHI

/* The message with which case.yaml is refused. Overrides follow the text. */
#define REFUSAL(...) refusal_of_words((const char *const[]){__VA_ARGS__, NULL})
const char *refusal_of_words(const char *const words[]);

typedef struct {
    const char *text;
    const char *place; /* with which the message begins */
    const char *cause;
} Mistake;

void expect_mistakes(const Mistake *mistakes, size_t count);
#define EXPECT_MISTAKES(list) expect_mistakes(list, sizeof(list) / sizeof *(list))

#endif
