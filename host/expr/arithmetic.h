/* What the operations and noise() compute on the host, in double. */
#ifndef TRAPEZE_EXPR_ARITHMETIC_H
#define TRAPEZE_EXPR_ARITHMETIC_H

#include <stdint.h>
#include <string.h>

#include "kernels/physics/names.h"

/* Element by element. `results` may be one of the arguments; unused arguments are not read. */
void operate(Operation operation, const double *const arguments[3], double *results, int count);

static inline uint64_t bits_of(double number) {
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

/* The output of SplitMix64 from the state z. */
static inline uint64_t mix_bits(uint64_t z) {
    z += 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return z ^ z >> 31;
}

/* noise(seed) at the nodes (i[n], j, k). The manual promises this hash: it must never change. */
void noise_row(double seed, const int64_t *i, int64_t j, int64_t k, double *results, int count);

#endif
