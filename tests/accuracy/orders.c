#include "tests/accuracy/orders.h"

#include <stdarg.h>
#include <stdio.h>

void report(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    fflush(stdout);
}

double fitted_order(const char *label, const int sizes[LEVELS], const double errors[LEVELS]) {
    double centre = 0;
    for (int level = 0; level < LEVELS; level++)
        centre += log(sizes[level]) / LEVELS;
    double covariance = 0;
    double variance = 0;
    for (int level = 0; level < LEVELS; level++) {
        covariance += (log(sizes[level]) - centre) * log(errors[level]);
        variance += pow(log(sizes[level]) - centre, 2);
    }
    double order = -covariance / variance;
    report("%-48s order %.2f; errors %.2e %.2e %.2e at L = %d %d %d", label, order, errors[0],
           errors[1], errors[2], sizes[0], sizes[1], sizes[2]);
    return order;
}

void expect_second_order(const char *label, const char *text, const char *changes,
                         const int sizes[LEVELS]) {
    double errors[LEVELS] = {0};
    for (int level = 0; level < LEVELS; level++) {
        Solution solution = simulate(text, formatted("%s; L=%d", changes, sizes[level]));
        for (int field = 0; field < solution.field_count; field++)
            errors[level] = fmax(errors[level], solution.summaries[field].l2_error);
    }
    double order = fitted_order(label, sizes, errors);
    cr_expect(order >= 1.9, "%s: order %.2f", label, order);
}
