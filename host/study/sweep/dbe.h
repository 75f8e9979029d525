/* One Fourier mode of the linear problem Q = rate·(target − φ), solved exactly: by the PDE, and by
 * the discrete Boltzmann equation (DBE) that SRT converges to under acoustic refinement. */
#ifndef TRAPEZE_STUDY_SWEEP_DBE_H
#define TRAPEZE_STUDY_SWEEP_DBE_H

#include <complex.h>

#include "host/case/case.h"

/* At the end of the run φ is the real part of amplitude·exp(ik·x). */
typedef struct {
    double complex dbe, pde;
} ModeAmplitudes;

/* The constant rate of the one field's source, named or typed; NaN if it is not linear with one. */
double dbe_rate(const Case *c);

/* Refuses a case that is not the problem that its `sweep.reference.dbe` describes. */
bool dbe_check(const Case *c, Error *error);

/* These two take a case that has passed dbe_check. */
ModeAmplitudes dbe_amplitudes(const Case *c);
/* The real part of amplitude·exp(ik·x) at a node; x runs fastest. */
double dbe_mode_at(const Case *c, double complex amplitude, int64_t node);

#endif
