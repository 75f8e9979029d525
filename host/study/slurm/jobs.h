/* A sweep as Slurm jobs: an array of tasks, and a job after it that writes the report. */
#ifndef TRAPEZE_STUDY_SLURM_JOBS_H
#define TRAPEZE_STUDY_SLURM_JOBS_H

#include "host/study/slurm/submission.h"

typedef struct {
    const char *const *command; /* the words that run this sweep here and now; ends with NULL */
    const char *const *options; /* the user's, for sbatch; ends with NULL */
    int threads;                /* 0 takes what Slurm gives a task */
    int tasks;                  /* 0 chooses */
} JobRequest;

/* Refuses what sbatch would not read as one option, and the options that we must set. */
bool jobs_check_option(const char *option, Error *error);

/* Shares submission->list out over tasks. The caller frees submission->tasks. */
bool jobs_share_out(const Plan *plan, const JobRequest *request, int largest_array,
                    Submission *submission, Error *error);

/* The report job also waits for the arrays in the queue. An empty list gives that job alone. */
bool jobs_submit(const Folder *folder, const JobRequest *request, const Queue *queue,
                 Submission *submission, Error *error);

/* Appends the scripts, each after the call of sbatch that would send it. */
bool jobs_describe(const Folder *folder, const JobRequest *request, const Queue *queue,
                   const Submission *submission, Text *description, Error *error);

#endif
