/* The plain scheme's lattices, and the matrices between their densities and raw moments. */
#ifndef TRAPEZE_TESTS_PLAIN_LATTICE_H
#define TRAPEZE_TESTS_PLAIN_LATTICE_H

#include "tests/conformance/plain_formulas.h"

typedef double Densities[MAX_DIRECTIONS]; /* or their moments */

typedef struct {
    int count;
    int velocities[MAX_DIRECTIONS][3];
    int powers[MAX_DIRECTIONS][3]; /* of the velocity's components in each moment */
    double sound_speed_squared;
    int greatest_degree; /* in u, of the terms that Γ keeps */
    Densities to_moments[MAX_DIRECTIONS], to_densities[MAX_DIRECTIONS];
} PlainLattice;

/* A one-axis case gets its two-axis lattice, and an immobile field one density at rest. */
void plain_lattice(const Case *c, const Field *field, PlainLattice *lattice);

int plain_direction(const PlainLattice *lattice, const int velocity[3]);
void plain_multiply(int count, const Densities *matrix, const Densities vector, Densities product);

/* u in lattice units, Γ(u), and the densities whose moments are Γ(u). */
void plain_velocity(const Case *c, const Point *point, double velocity[3]);
void plain_gamma(const PlainLattice *lattice, const double velocity[3], Densities moments);
void plain_equilibrium(const PlainLattice *lattice, const double velocity[3], Densities gamma);

#endif
