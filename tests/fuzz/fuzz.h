/* What the fuzz targets share. */
#ifndef TRAPEZE_TESTS_FUZZ_H
#define TRAPEZE_TESTS_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "host/base/error.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size); /* NOLINT: libFuzzer's name */

static inline void expect(bool holds, const char *claim, const char *detail) {
    if (holds)
        return;
    (void)fprintf(stderr, "broken: %s\n%s\n", claim, detail);
    abort();
}

/* Whatever the text, the fault is the input's, and the message says where. */
static inline void expect_refusal(const Error *error) {
    expect(error->status == STATUS_BAD_INPUT, "a refusal has status 2", error->message);
    expect(error->message[0] != '\0', "a refusal has a message", "");
}

#endif
