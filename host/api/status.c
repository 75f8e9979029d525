#include "host/api/handles.h"

static _Thread_local Error latest;

const char *trapeze_version(void) {
    return TRAPEZE_VERSION;
}

const char *trapeze_message(void) {
    return latest.message;
}

trapeze_status status_of(bool succeeded, const Error *error) {
    if (succeeded)
        return TRAPEZE_OK;
    latest = *error;
    return error->status == STATUS_BAD_INPUT ? TRAPEZE_BAD_INPUT : TRAPEZE_FAILED;
}
