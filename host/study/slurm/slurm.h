/* Slurm's client commands. None goes through a shell. */
#ifndef TRAPEZE_STUDY_SLURM_SLURM_H
#define TRAPEZE_STUDY_SLURM_SLURM_H

#include <stdint.h>

#include "host/base/error.h"
#include "host/base/text.h"

bool slurm_available(void);

enum { SLURM_DEFAULT_ARRAY = 1001 };

/* The most tasks that the site allows in one array. */
bool slurm_largest_array(int *tasks, Error *error);

/* `argv` is a whole call of sbatch, with --parsable. */
bool slurm_submit(const char *const argv[], int64_t *job, Error *error);

/* Puts the array task that this process runs in back in the queue. */
bool slurm_requeue_this_task(Error *error);

typedef struct {
    int64_t job; /* of the whole array */
    int task;    /* 0 outside an array */
    bool running;
} SlurmTask;

/* A user's tasks that wait or run. The caller frees `tasks`. */
bool slurm_list_tasks(int64_t user, SlurmTask **tasks, int *count, Error *error);

#endif
