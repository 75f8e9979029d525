/* Orders of convergence. Each measurement prints a line, as docs/accuracy.md quotes them. */
#ifndef TRAPEZE_TESTS_ORDERS_H
#define TRAPEZE_TESTS_ORDERS_H

#include "tests/conformance/simulate.h"

enum { LEVELS = 3 };

#define EXAMPLE(name) read_file(SOURCE_PATH("cases/examples/" name ".yaml"), NULL)

void report(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Minus the least-squares slope of log(error) against log(size). */
double fitted_order(const char *label, const int sizes[LEVELS], const double errors[LEVELS]);

/* Runs the case with its parameter L at each size. The error is the worst of its fields'. */
void expect_second_order(const char *label, const char *text, const char *changes,
                         const int sizes[LEVELS]);

#endif
