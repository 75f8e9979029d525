/* The models' roots in long double, by bisection: nothing in common with kernels/physics. */
#ifndef TRAPEZE_TESTS_EXACT_ROOTS_H
#define TRAPEZE_TESTS_EXACT_ROOTS_H

#include <stdbool.h>

#include "kernels/physics/names.h"

typedef struct {
    Model model;
    long double coefficients[MAX_COEFFICIENTS];
    long double sum;
} Equation;

typedef struct {
    bool exists;
    bool marginal; /* so near a fold that rounding decides whether it exists */
    long double phi;
    long double sensitivity; /* how far φ moves, in all, per relative change of each input */
} ExactRoot;

ExactRoot exact_root(const Equation *equation);

#endif
