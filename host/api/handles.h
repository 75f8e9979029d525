/* What the files behind trapeze/trapeze.h share. */
#ifndef TRAPEZE_API_HANDLES_H
#define TRAPEZE_API_HANDLES_H

#include <trapeze/trapeze.h>

#include "host/case/case.h"

/* An override makes a new Case, and the handle stays. */
struct trapeze_case {
    Case *current;
};

/* Keeps the message of a failure for trapeze_message. */
trapeze_status status_of(bool succeeded, const Error *error);

#define REQUIRE(pointer, error) ((pointer) || REFUSE(error, "%s: %s is NULL", __func__, #pointer))

#endif
