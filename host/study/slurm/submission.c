#include "host/study/slurm/submission.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/study/slurm/slurm.h"

static Path submission_path(const Folder *folder, int number) {
    return folder_path(folder, "slurm/%d.json", number);
}

bool submission_write(const Folder *folder, const Submission *submission, Error *error) {
    json_t *tasks = json_array();
    int failures = 0;
    for (int task = 0; task < submission->task_count; task++)
        failures += json_array_append_new(tasks, json_array());
    for (int i = 0; i < submission->list.count; i++)
        failures += json_array_append_new(json_array_get(tasks, (size_t)submission->tasks[i]),
                                          json_integer(submission->list.runs[i]));
    json_t *object = json_pack("{sI sI sI so}", "user", (json_int_t)getuid(), "array_job",
                               (json_int_t)submission->array_job, "report_job",
                               (json_int_t)submission->report_job, "tasks", tasks);
    if (failures != 0)
        json_decrefp(&object);
    return folder_write_json(folder, submission_path(folder, submission->number), object, true,
                             error);
}

static int64_t integer_at(const json_t *object, const char *key) {
    return json_integer_value(json_object_get(object, key));
}

static const json_t *runs_of_task(const json_t *submission, int task) {
    return json_array_get(json_object_get(submission, "tasks"), (size_t)task);
}

static int run_at(const Folder *folder, const json_t *runs, size_t index) {
    json_int_t run = json_integer_value(json_array_get(runs, index));
    return run >= 0 && run < folder->plan->run_count ? (int)run : 0;
}

bool submission_task_runs(const Folder *folder, int number, int task, RunList *list, Error *error) {
    json_auto_t *submission = folder_read_json(folder, submission_path(folder, number));
    const json_t *runs = runs_of_task(submission, task);
    if (!runs)
        return REFUSE(error, "%s has no task %d of this sweep; submit it again with --slurm",
                      submission_path(folder, number).text, task);
    *list = (RunList){(int)json_array_size(runs), calloc(json_array_size(runs) + 1, sizeof(int))};
    for (int i = 0; list->runs && i < list->count; i++)
        list->runs[i] = run_at(folder, runs, (size_t)i);
    return list->runs || OUT_OF_MEMORY(error);
}

typedef struct {
    int64_t user; /* whose tasks these are, or −1 before the first question */
    SlurmTask *tasks;
    int count;
} Listing;

static void mark_queued(const Folder *folder, const json_t *submission, const Listing *listing,
                        Queue *queue) {
    int64_t array = integer_at(submission, "array_job");
    bool has_tasks = false;
    for (const SlurmTask *task = listing->tasks; task < listing->tasks + listing->count; task++) {
        queue->has_report_job |= task->job == integer_at(submission, "report_job");
        if (task->job != array)
            continue;
        has_tasks = true;
        const json_t *runs = runs_of_task(submission, task->task);
        for (size_t i = 0; i < json_array_size(runs); i++)
            queue->runs[run_at(folder, runs, i)] = (QueuedRun){array, task->task, task->running};
    }
    if (has_tasks)
        text_append(&queue->arrays, ":%lld", (long long)array);
}

static bool add_submission(const Folder *folder, int number, Listing *listing, Queue *queue,
                           Error *error) {
    json_auto_t *submission = folder_read_json(folder, submission_path(folder, number));
    if (!submission || !slurm_available())
        return true;
    if (listing->user != integer_at(submission, "user")) {
        free(listing->tasks);
        listing->user = integer_at(submission, "user");
        if (!slurm_list_tasks(listing->user, &listing->tasks, &listing->count, error))
            return false;
    }
    mark_queued(folder, submission, listing, queue);
    return true;
}

bool queue_read(const Folder *folder, bool ask, Queue *queue, Error *error) {
    *queue = (Queue){.runs = calloc((size_t)folder->plan->run_count, sizeof *queue->runs)};
    bool ok = queue->runs || OUT_OF_MEMORY(error);
    Listing listing = {.user = -1};
    DIR *directory = opendir(folder_path(folder, "slurm").text);
    for (const struct dirent *entry; ok && directory && (entry = readdir(directory));) {
        size_t digits = strspn(entry->d_name, "0123456789");
        if (digits == 0 || digits >= 9 || strcmp(entry->d_name + digits, ".json") != 0)
            continue;
        int number = (int)strtol(entry->d_name, NULL, 10);
        if (number > queue->last_number)
            queue->last_number = number;
        ok = !ask || add_submission(folder, number, &listing, queue, error);
    }
    if (directory)
        closedir(directory);
    free(listing.tasks);
    return ok && (!queue->arrays.failed || OUT_OF_MEMORY(error));
}

void queue_free(Queue *queue) {
    free(queue->runs);
    text_free(&queue->arrays);
}
