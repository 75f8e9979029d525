/* A result that the runs of a sweep are measured against. */
#ifndef TRAPEZE_STUDY_SWEEP_REFERENCE_FILE_H
#define TRAPEZE_STUDY_SWEEP_REFERENCE_FILE_H

#include "host/study/compare.h"

/* An open result that holds one of its snapshots in memory. Safe from several threads. */
typedef struct ReferenceFile ReferenceFile;

bool reference_file_open(const Case *base, ReferenceFile **file, Error *error);
void reference_file_close(ReferenceFile *file);

/* Refuses a case that the file does not hold the end of. Adds the values there to the digest. */
bool reference_file_check(ReferenceFile *file, const Case *c, uint64_t *digest, Error *error);

/* The nodes along x. */
int64_t reference_file_nodes(const ReferenceFile *file);

bool reference_file_compare(ReferenceFile *file, const Case *c, int field, const double *values,
                            Difference *difference, Error *error);

#endif
