/* Says what a user did, where libyaml would say what it expected. */
#ifndef TRAPEZE_CASE_SYNTAX_H
#define TRAPEZE_CASE_SYNTAX_H

#include <yaml.h>

#include "host/base/error.h"

void explain_syntax_error(const yaml_parser_t *parser, const char *text, const Place *place,
                          Error *error);

/* Whether a plain value in brackets was cut at a comma between a function's arguments. If so, sets
 * an error that shows the line with the quotes that it needs. */
bool explain_split_call(const char *value, const char *text, yaml_mark_t start, const Place *place,
                        Error *error);

/* Whether two values that only a comma parts could be one number with a decimal comma. */
bool could_be_decimals(const char *before, const char *after);
void explain_decimal_comma(const char *before, const char *after, const Place *place, Error *error);

#endif
