#include "host/study/slurm/jobs.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/study/slurm/slurm.h"
#include "host/study/sweep/share.h"

bool jobs_check_option(const char *option, Error *error) {
    static const char *const ours[] = {"--array", "-a", "--wrap", "--clusters", "-M"};
    size_t name = option[0] == '-' && option[1] != '-' ? 2 : strcspn(option, "=");
    if (option[0] != '-' || strspn(option, "-") == strlen(option) || strstr(option, " --") ||
        strcspn(option, " \t\n") < strcspn(option, "="))
        return REFUSE(error,
                      "--sbatch takes one option of sbatch each time, as in --sbatch "
                      "--partition=gpu --sbatch --time=4:00:00, not \"%s\"",
                      option);
    for (size_t i = 0; i < sizeof ours / sizeof *ours; i++) {
        if (strlen(ours[i]) == name && strncmp(option, ours[i], name) == 0)
            return REFUSE(error,
                          "sbatch's %s cannot be given: the sweep lays out its own jobs, on "
                          "this cluster; --tasks sets the size of the array",
                          ours[i]);
    }
    return true;
}

/* Beyond the total over the heaviest run, more tasks would not end sooner. */
static int useful_tasks(const Plan *plan, const RunList *list) {
    enum { MOST_BY_DEFAULT = 100 };
    double total = 0, heaviest = 0;
    for (int i = 0; i < list->count; i++) {
        total += plan->runs[list->runs[i]].weight;
        heaviest = fmax(heaviest, plan->runs[list->runs[i]].weight);
    }
    return (int)fmin(ceil(total / heaviest), MOST_BY_DEFAULT);
}

bool jobs_share_out(const Plan *plan, const JobRequest *request, int largest_array,
                    Submission *submission, Error *error) {
    int count = submission->list.count;
    int wanted = request->tasks > 0 ? request->tasks : useful_tasks(plan, &submission->list);
    submission->task_count = (int)fmin(wanted, fmin(largest_array, count));
    submission->tasks = calloc((size_t)count + 1, sizeof *submission->tasks);
    if (!submission->tasks)
        return OUT_OF_MEMORY(error);
    return share_out(plan, &submission->list, submission->task_count, submission->tasks, error);
}

/* As one word of a shell. Bash's $'…' keeps it on one line, whatever it holds. */
static void append_word(Text *text, const char *word) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
                                "_-+=./:,";
    if (*word && word[strspn(word, plain)] == '\0') {
        text_append(text, " %s", word);
        return;
    }
    text_append(text, " $'");
    for (const unsigned char *at = (const unsigned char *)word; *at; at++) {
        if (*at < ' ' || *at == '\'' || *at == '\\')
            text_append(text, "\\%03o", *at);
        else
            text_append_bytes(text, at, 1);
    }
    text_append(text, "'");
}

typedef struct {
    Path path;
    Text script;
    Text output, placement; /* the options that we set */
    const char **argv;
} Job;

static void job_free(Job *job) {
    text_free(&job->script);
    text_free(&job->output);
    text_free(&job->placement);
    free(job->argv);
}

static const char TASK_HEAD[] =
    "#SBATCH --job-name=trapeze-sweep\n#SBATCH --open-mode=append\n#SBATCH --requeue\n"
    "#SBATCH --signal=B:USR1@120\n"
    "# On USR1, shortly before the time limit, trapeze writes its checkpoints and has\n"
    "# scontrol requeue this task. Through exec the signal reaches it.\n";

static void write_script(const JobRequest *request, int number, bool report, const char *here,
                         Text *script) {
    text_append(script, "#!/bin/bash\n#SBATCH --nodes=1\n#SBATCH --ntasks=1\n%scd",
                report ? "#SBATCH --job-name=trapeze-report\n" : TASK_HEAD);
    append_word(script, here);
    text_append(script, " || exit 1\nexec");
    for (const char *const *word = request->command; *word; word++)
        append_word(script, *word);
    if (request->threads > 0)
        text_append(script, " \\\n    --threads %d", request->threads);
    else
        text_append(script,
                    " \\\n    --threads \"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"");
    text_append(script, report ? " --report\n" : " --task \"%d:$SLURM_ARRAY_TASK_ID\"\n", number);
}

/* Slurm reads the whole path as a pattern, in which % is written twice. So is a backslash, but it
 * turns the patterns off, and the tasks must then share one log. */
static void name_log(const Folder *folder, const char *here, int number, bool report,
                     Text *option) {
    Text path = {0};
    if (folder->path[0] != '/')
        text_append(&path, "%s/", here);
    text_append(&path, "%s", folder_path(folder, "slurm/%d", number).text);
    option->failed = path.failed;
    char special = memchr(path.data, '\\', path.length) ? '\\' : '%';
    text_append(option, "--output=");
    for (size_t i = 0; i < path.length; i++) {
        for (int copies = path.data[i] == special ? 2 : 1; copies > 0; copies--)
            text_append_bytes(option, &path.data[i], 1);
    }
    text_append(option, ".%s.log", report ? "report" : special == '%' ? "task-%a" : "tasks");
    text_free(&path);
}

/* An option on the command line beats one in the script, and a later one an earlier one. */
static bool write_call(const JobRequest *request, Job *job) {
    size_t count = 0;
    while (request->options[count])
        count++;
    job->argv = calloc(count + 6, sizeof *job->argv);
    if (!job->argv)
        return false;
    const char **word = job->argv;
    *word++ = "sbatch";
    *word++ = "--parsable";
    *word++ = job->output.data;
    for (size_t i = 0; i < count; i++)
        *word++ = request->options[i];
    *word++ = job->placement.data;
    *word = job->path.text;
    return true;
}

/* `after` is NULL for the array; for the report job, the arrays that it waits for. */
static bool job_create(const Folder *folder, const JobRequest *request,
                       const Submission *submission, const char *after, Job *job, Error *error) {
    *job = (Job){.path = folder_path(folder, "slurm/%d.%s.sh", submission->number,
                                     after ? "report" : "tasks")};
    Path here;
    if (!getcwd(here.text, sizeof here.text))
        return FAIL(error, "cannot find the current folder: %s", strerror(errno));
    write_script(request, submission->number, after, here.text, &job->script);
    name_log(folder, here.text, submission->number, after, &job->output);
    if (after)
        text_append(&job->placement, "--dependency=afterany%s", after);
    else
        text_append(&job->placement, "--array=0-%d", submission->task_count - 1);
    return (!job->script.failed && !job->output.failed && !job->placement.failed &&
            write_call(request, job)) ||
           OUT_OF_MEMORY(error);
}

static bool send_job(const Folder *folder, const JobRequest *request, Submission *submission,
                     const char *after, Error *error) {
    Job job;
    bool ok =
        job_create(folder, request, submission, after, &job, error) &&
        folder_write(job.path, &job.script, true, error) &&
        slurm_submit(job.argv, after ? &submission->report_job : &submission->array_job, error) &&
        submission_write(folder, submission, error);
    job_free(&job);
    return ok;
}

static Text arrays_to_wait_for(const Queue *queue, const Submission *submission) {
    Text arrays = {0};
    text_append_bytes(&arrays, queue->arrays.data, queue->arrays.length);
    if (submission->array_job)
        text_append(&arrays, ":%lld", (long long)submission->array_job);
    else if (submission->task_count > 0)
        text_append(&arrays, ":ARRAY_JOB");
    return arrays;
}

bool jobs_submit(const Folder *folder, const JobRequest *request, const Queue *queue,
                 Submission *submission, Error *error) {
    if (!folder_make(folder_path(folder, "slurm"), error) ||
        !submission_write(folder, submission, error) ||
        (submission->task_count > 0 && !send_job(folder, request, submission, NULL, error)))
        return false;
    Text arrays = arrays_to_wait_for(queue, submission);
    bool ok = arrays.failed ? OUT_OF_MEMORY(error)
                            : send_job(folder, request, submission, arrays.data, error);
    if (!ok)
        error_append(error, "; the runs are in the queue, and the same command will send the "
                            "report job alone");
    text_free(&arrays);
    return ok;
}

static bool describe_job(const Folder *folder, const JobRequest *request,
                         const Submission *submission, const char *after, Text *description,
                         Error *error) {
    Job job;
    bool ok = job_create(folder, request, submission, after, &job, error);
    if (ok) {
        text_append(description, "%s#", description->length ? "\n" : "");
        for (const char **word = job.argv; *word; word++)
            append_word(description, *word);
        text_append(description, "\n%s", job.script.data);
    }
    job_free(&job);
    return ok;
}

bool jobs_describe(const Folder *folder, const JobRequest *request, const Queue *queue,
                   const Submission *submission, Text *description, Error *error) {
    Text arrays = arrays_to_wait_for(queue, submission);
    bool ok = (submission->task_count == 0 ||
               describe_job(folder, request, submission, NULL, description, error)) &&
              describe_job(folder, request, submission, arrays.data, description, error) &&
              (!(arrays.failed || description->failed) || OUT_OF_MEMORY(error));
    text_free(&arrays);
    return ok;
}
