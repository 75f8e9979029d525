#include "host/cli/command.h"

bool choose_solver_options(const Arguments *arguments, Ranks *ranks, SolverOptions *options,
                           Error *error) {
    char reason[512] = "";
    *options = (SolverOptions){.threads = arguments->threads, .ranks = ranks};
    if (!solver_choose_backend(ranks_world(ranks).rank_on_node, arguments->backend,
                               &options->backend, reason, error))
        return false;
    if (arguments->backend == BACKEND_AUTO)
        print_note(arguments, "%s", reason);
    return true;
}
