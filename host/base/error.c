#include "host/base/error.h"

#include <stdarg.h>
#include <string.h>

#include "host/base/text.h"

static void append_list(Error *error, const char *format, va_list arguments) {
    size_t used = strlen(error->message);
    text_format_list(error->message + used, sizeof error->message - used, format, arguments);
}

void error_append(Error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append_list(error, format, arguments);
    va_end(arguments);
}

void error_set(Error *error, Status status, const Place *place, const char *format, ...) {
    error->status = status;
    error->message[0] = '\0';
    if (place && place->file && place->line > 0)
        error_append(error, "%s:%d:%d: ", place->file, place->line, place->column);
    else if (place && place->file)
        error_append(error, "%s: ", place->file);
    va_list arguments;
    va_start(arguments, format);
    append_list(error, format, arguments);
    va_end(arguments);
}
