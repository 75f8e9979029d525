/* A case's expressions and sources, straight from their definitions, in long double with libm. */
#ifndef TRAPEZE_TESTS_PLAIN_FORMULAS_H
#define TRAPEZE_TESTS_PLAIN_FORMULAS_H

#include "host/case/case.h"

typedef struct {
    double position[3], time;
    long double phi[MAX_FIELDS];
} Point;

long double plain_operation(Operation operation, long double a, long double b, long double c);
long double plain_value(const Formula *formula, const Point *point);

/* Q·Δt, and its derivative with respect to the field `by`. */
long double plain_source(const Case *c, int field, const Point *point);
long double plain_slope(const Case *c, int field, int by, const Point *point);

/* Moves point->phi to the nearby root of φ − Q·Δt/2 = shifted. */
void plain_root(const Case *c, const double *shifted, Point *point);

/* Gauss-Jordan elimination: the rows [A | B], where A is square, become [I | A⁻¹B]. */
void plain_eliminate(int rows, int columns, long double *matrix);

#endif
