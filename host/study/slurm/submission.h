/* What a sweep has sent to Slurm. Submission N is the file slurm/N.json in the sweep's folder: the
 * runs of each array task, and the ids of the two jobs. */
#ifndef TRAPEZE_STUDY_SLURM_SUBMISSION_H
#define TRAPEZE_STUDY_SLURM_SUBMISSION_H

#include "host/study/sweep/folder.h"

typedef struct {
    int number;
    int task_count;
    RunList list;
    int *tasks;                    /* of each run in the list */
    int64_t array_job, report_job; /* 0 until sbatch has named them */
} Submission;

bool submission_write(const Folder *folder, const Submission *submission, Error *error);

/* The caller frees list->runs. */
bool submission_task_runs(const Folder *folder, int number, int task, RunList *list, Error *error);

typedef struct {
    int64_t job; /* 0 if no task in the queue holds the run */
    int task;
    bool running;
} QueuedRun;

/* What Slurm still has of all submissions. */
typedef struct {
    QueuedRun *runs; /* one per run of the plan */
    Text arrays;     /* the ids of the arrays with tasks left, as ":12:15" */
    bool has_report_job;
    int last_number;
} Queue;

/* Asks Slurm only if something was submitted; without `ask`, takes the queue to be empty. Free the
 * queue after a failure too. */
bool queue_read(const Folder *folder, bool ask, Queue *queue, Error *error);
void queue_free(Queue *queue);

#endif
