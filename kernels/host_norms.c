#include "kernels/host_norms.h"

/* A compensated addition for each value would cost as much as a step. Within a block the sums are
 * plain, in several chains at once, and so short that they lose only an ulp or two. */
enum { CHAINS = 4, BLOCK = 8 * CHAINS };

static double chains_total(const double chains[CHAINS]) {
    return (chains[0] + chains[1]) + (chains[2] + chains[3]);
}

static void add_values(Norms *norms, const double *phi) {
    double total[CHAINS] = {0}, low[CHAINS], high[CHAINS];
    for (int chain = 0; chain < CHAINS; chain++)
        low[chain] = high[chain] = phi[chain];
    for (int first = 0; first < BLOCK; first += CHAINS) {
        UNROLLED
        for (int chain = 0; chain < CHAINS; chain++) {
            double value = phi[first + chain];
            total[chain] += value;
            low[chain] = low[chain] < value ? low[chain] : value;
            high[chain] = high[chain] > value ? high[chain] : value;
        }
    }
    norms->total = sum_merge(norms->total, (Sum){chains_total(total), 0});
    for (int chain = 0; chain < CHAINS; chain++) {
        norms->min = low[chain] < norms->min ? low[chain] : norms->min;
        norms->max = high[chain] > norms->max ? high[chain] : norms->max;
    }
}

static void add_errors(Norms *norms, const double *phi, const double *reference) {
    for (int i = 0; i < BLOCK; i++) {
        Norms one = norms_of(phi[i], reference[i]);
        norms->squared_error = sum_merge(norms->squared_error, one.squared_error);
        norms->max_error = one.max_error > norms->max_error ? one.max_error : norms->max_error;
    }
}

Norms norms_of_values(const double *phi, const double *reference, int64_t count) {
    Norms norms = norms_empty();
    int64_t done = 0;
    for (; done + BLOCK <= count; done += BLOCK) {
        add_values(&norms, phi + done);
        if (reference)
            add_errors(&norms, phi + done, reference + done);
    }
    for (; done < count; done++)
        norms = norms_merge(norms, norms_of(phi[done], reference ? reference[done] : phi[done]));
    return norms;
}
