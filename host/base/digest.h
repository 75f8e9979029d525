/* A 64-bit digest that tells apart what differs by accident. It is the same on every machine.
 * Start from 0. */
#ifndef TRAPEZE_BASE_DIGEST_H
#define TRAPEZE_BASE_DIGEST_H

#include <inttypes.h>
#include <string.h>

#include "host/base/text.h"

/* The mixing is SplitMix64's. */
static inline uint64_t digest_word(uint64_t digest, uint64_t word) {
    uint64_t mixed = (digest + 0x9E3779B97F4A7C15U) * 0xD1342543DE82EF95U ^ word;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBU;
    return mixed ^ mixed >> 31;
}

static inline uint64_t digest_number(uint64_t digest, double number) {
    uint64_t bits = 0;
    number += 0.0; /* -0 is 0 */
    memcpy(&bits, &number, sizeof bits);
    return digest_word(digest, bits);
}

/* NULL counts as empty. */
static inline uint64_t digest_string(uint64_t digest, const char *string) {
    for (; string && *string; string++)
        digest = digest_word(digest, (unsigned char)*string);
    return digest_word(digest, 0);
}

static inline uint64_t digest_numbers(uint64_t digest, const double *numbers, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        digest = digest_number(digest, numbers[i]);
    return digest;
}

static inline ShortText text_of_digest(uint64_t digest) {
    ShortText result;
    text_format(result.text, sizeof result.text, "%016" PRIx64, digest);
    return result;
}

#endif
