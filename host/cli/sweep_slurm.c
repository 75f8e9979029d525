/* trapeze sweep --slurm. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "host/cli/sweep.h"
#include "host/study/slurm/jobs.h"
#include "host/study/slurm/slurm.h"

static bool read_options(const Arguments *arguments, Arena *arena, JobRequest *request,
                         Error *error) {
    int count = 0;
    while (flag_value_at(arguments, "sbatch", count))
        count++;
    const char **options = arena_allocate(arena, (size_t)count + 1, sizeof *options);
    bool ok = options || OUT_OF_MEMORY(error);
    for (int i = 0; ok && i < count; i++) {
        options[i] = flag_value_at(arguments, "sbatch", i);
        ok = jobs_check_option(options[i], error);
    }
    int64_t tasks = 0;
    ok = ok && flag_integer(arguments, "tasks", 1, 1000000, &tasks, error);
    *request = (JobRequest){.options = options, .threads = arguments->threads, .tasks = (int)tasks};
    return ok;
}

static bool write_command(const Sweep *sweep, Arena *arena, JobRequest *request, Error *error) {
    const Arguments *arguments = sweep->arguments;
    const char **word =
        arena_allocate(arena, 2 * (size_t)arguments->overrides.count + 8, sizeof *word);
    Path *file = arena_allocate(arena, 1, sizeof *file);
    if (!word || !file)
        return OUT_OF_MEMORY(error);
    const char *name = arguments->operands[0];
    struct stat found;
    if (stat(name, &found) != 0 || !S_ISREG(found.st_mode) || strcmp(name, "/dev/stdin") == 0)
        return REFUSE(error, "the jobs must read the case again, so %s must be a file", name);
    text_format(file->text, sizeof file->text, "%s%s", *name == '-' ? "./" : "", name);
    request->command = word;
    *word++ = arguments->program;
    *word++ = "sweep";
    *word++ = file->text;
    *word++ = "--output";
    *word++ = sweep->path.text;
    for (int i = 0; i < arguments->overrides.count; i++) {
        *word++ = "--set";
        *word++ = arguments->overrides.items[i];
    }
    if (arguments->backend != BACKEND_AUTO)
        *word = arguments->backend == BACKEND_CPU ? "--backend=cpu" : "--backend=cuda";
    return true;
}

static bool open_for_submission(Sweep *sweep, bool dry_run, RunList all, Error *error) {
    bool force = sweep->arguments->force;
    if (dry_run && force)
        return REFUSE(error, "--dry-run and --force cannot be given together");
    if (!dry_run && !slurm_available())
        return FAIL(error, "sbatch is not on the PATH: --slurm needs a machine with Slurm; "
                           "--dry-run prints the scripts without it");
    FolderMode mode = dry_run ? FOLDER_LOOK : force ? FOLDER_REPLACE : FOLDER_USE;
    if (!sweep_validate(sweep, error) ||
        !folder_open(sweep->path.text, &sweep->plan, mode, &sweep->folder, error))
        return false;
    folder_lock(&sweep->folder, LOCK_SUBMISSION); /* until the folder is closed */
    return !force || folder_forget_runs(&sweep->folder, all, error);
}

/* Returns how many runs are dropped. */
static int drop_queued(const Queue *queue, RunList *list) {
    int kept = 0, before = list->count;
    for (int i = 0; i < before; i++) {
        if (!queue->runs[list->runs[i]].job)
            list->runs[kept++] = list->runs[i];
    }
    list->count = kept;
    return before - kept;
}

static json_t *job_json(int64_t job) {
    return job ? json_integer(job) : json_null();
}

static bool print_submission(const Sweep *sweep, const Submission *sent, int queued, Error *error) {
    if (sweep->arguments->json)
        return print_json(json_pack("{so si si si si so so}", "folder", json_text(sweep->path.text),
                                    "total", sweep->plan.run_count, "submitted", sent->list.count,
                                    "already_queued", queued, "tasks", sent->task_count,
                                    "array_job", job_json(sent->array_job), "report_job",
                                    job_json(sent->report_job)),
                          error);
    if (sent->array_job)
        printf("job %lld: %d runs in %d tasks\n", (long long)sent->array_job, sent->list.count,
               sent->task_count);
    if (sent->report_job)
        printf("job %lld: the table and the report\n", (long long)sent->report_job);
    if (queued > 0)
        printf("%d runs are in the queue already\n", queued);
    return true;
}

static bool print_scripts(const Sweep *sweep, const JobRequest *request, const Queue *queue,
                          const Submission *submission, Error *error) {
    Text scripts = {0};
    bool ok = jobs_describe(&sweep->folder, request, queue, submission, &scripts, error);
    if (ok && sweep->arguments->json)
        ok = print_json(json_pack("{si so}", "tasks", submission->task_count, "scripts",
                                  json_text(scripts.data)),
                        error);
    else if (ok)
        fputs(scripts.data, stdout);
    text_free(&scripts);
    return ok;
}

static bool send_missing(Sweep *sweep, const JobRequest *request, const Queue *queue,
                         Submission *submission, Error *error) {
    bool dry_run = flag_value(sweep->arguments, "dry-run");
    int queued = drop_queued(queue, &submission->list);
    submission->number = queue->last_number + 1;
    if (submission->list.count == 0 && queued == 0 && !dry_run && !queue->has_report_job)
        return sweep_conclude(sweep, true, error) == STATUS_OK;
    if (submission->list.count == 0 && (queued == 0 || queue->has_report_job)) {
        print_note(sweep->arguments, "nothing to submit");
        return print_submission(sweep, submission, queued, error);
    }
    int largest_array = SLURM_DEFAULT_ARRAY;
    if (dry_run)
        print_note(
            sweep->arguments,
            "a dry run asks Slurm nothing: it assumes an empty queue, and arrays of up to %d tasks",
            largest_array);
    if (!(dry_run || slurm_largest_array(&largest_array, error)) ||
        !jobs_share_out(&sweep->plan, request, largest_array, submission, error))
        return false;
    if (dry_run)
        return print_scripts(sweep, request, queue, submission, error);
    return jobs_submit(&sweep->folder, request, queue, submission, error) &&
           print_submission(sweep, submission, queued, error);
}

/* The queue is read before the records, so that a task that ends between them is not sent again. */
int sweep_submit(Sweep *sweep, Error *error) {
    Arena arena = {0};
    JobRequest request;
    Submission submission = {0};
    Queue queue = {0};
    bool dry_run = flag_value(sweep->arguments, "dry-run");
    bool ok = read_options(sweep->arguments, &arena, &request, error) &&
              write_command(sweep, &arena, &request, error) &&
              plan_list_all(&sweep->plan, &submission.list, error) &&
              open_for_submission(sweep, dry_run, submission.list, error) &&
              queue_read(&sweep->folder, !dry_run, &queue, error) &&
              sweep_keep_missing(sweep, &submission.list, error) &&
              send_missing(sweep, &request, &queue, &submission, error);
    queue_free(&queue);
    free(submission.list.runs);
    free(submission.tasks);
    arena_free(&arena);
    return ok ? STATUS_OK : (int)error->status;
}
