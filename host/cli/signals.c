#include "host/cli/command.h"

static volatile sig_atomic_t stop_signal;

static void store_signal(int number) {
    if (!stop_signal)
        stop_signal = number;
}

const volatile sig_atomic_t *catch_stop_signals(void) {
    struct sigaction action = {.sa_handler = store_signal, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGUSR1, &action, NULL);
    return &stop_signal;
}
