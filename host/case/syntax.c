#include "host/case/syntax.h"

#include <string.h>

#include "host/base/text.h"

enum { LONGEST_SHOWN_LINE = 600 };
static const char digits[] = "0123456789";

static const char *find_line(const char *text, size_t line) {
    for (; line > 0 && strchr(text, '\n'); line--)
        text = strchr(text, '\n') + 1;
    return text;
}

/* libyaml counts columns in characters. */
static const char *find_column(const char *line, size_t column) {
    for (; column > 0 && *line; column--)
        do
            line++;
        while ((*line & 0xC0) == 0x80);
    return line;
}

static void show_line(const char *line, Error *error) {
    line += strspn(line, " \t");
    size_t length = strcspn(line, "\n");
    if (length > 0 && length <= LONGEST_SHOWN_LINE)
        error_append(error, "\n    %.*s", (int)length, line);
}

static const char *remedy(const char *problem) {
    static const char *const remedies[][2] = {
        {"mapping values are not allowed",
         "indent this line like the keys beside it, see that the line above has \": \" after its "
         "key, or put a value that holds \": \" in quotes"},
        {"block sequence entries are not allowed",
         "YAML takes \"- \" for a list: remove the space after the minus, or quote the value"},
        {"could not find expected ':'", "write it as \"key: value\", with a space after the colon"},
        {"did not find expected key",
         "indent this line like the keys beside it; quotes must enclose a whole value"},
        {"did not find expected ','", "close the bracket, and put quotes around any value in it "
                                      "that holds one of , : [ ] { }"},
        {"<document start>", "put the whole value in quotes, and nothing after a closing bracket"},
        {"unexpected end of stream", "close the quote"},
        {"escape", "in double quotes a backslash begins an escape: use single quotes"},
        {"hexdecimal", "in double quotes a backslash begins an escape: use single quotes"},
        {"cannot start any token", "put the value in quotes; a comment begins with #"},
        {"alphabetic or numeric", "put a value that begins with * or & in quotes"},
    };
    for (size_t i = 0; i < sizeof remedies / sizeof *remedies; i++)
        if (strstr(problem, remedies[i][0]))
            return remedies[i][1];
    return NULL;
}

/* libyaml notices these only further on, and keeps their start as the context. */
static bool lies_at_context(const char *problem) {
    return strstr(problem, "expected ':'") || strstr(problem, "expected ','") ||
           strstr(problem, "end of stream");
}

static const char *cause_at_start(const char *line) {
    line += strspn(line, " ");
    if (*line == '\t')
        return "a tab is used for indentation; YAML needs spaces";
    return strncmp(line, "```", 3) ? NULL : "this is a Markdown fence; remove the lines with ```";
}

void explain_syntax_error(const yaml_parser_t *parser, const char *text, const Place *place,
                          Error *error) {
    const char *problem = parser->problem ? parser->problem : "it cannot be read";
    yaml_mark_t mark = lies_at_context(problem) ? parser->context_mark : parser->problem_mark;
    const char *line = find_line(text, mark.line);
    Place at = {place->file, place->line ? (int)mark.line + 1 : 0, (int)mark.column + 1};
    const char *cause = lies_at_context(problem) ? NULL : cause_at_start(line);
    if (cause) {
        error_set(error, STATUS_BAD_INPUT, &at, "%s", cause);
        return;
    }
    error_set(error, STATUS_BAD_INPUT, &at, "not valid YAML: %s", problem);
    if (remedy(problem))
        error_append(error, "; %s", remedy(problem));
    if (at.line > 0)
        show_line(line, error);
}

/* The length of the plain value at `start` if commas in parentheses did not end it, or 0 if it has
 * no such comma. */
static size_t call_length(const char *start) {
    int depth = 0;
    bool split = false;
    size_t length = 0;
    for (; !strchr("[]{}:#", start[length]) && (depth > 0 || !strchr(",\n", start[length]));
         length++) {
        depth += (start[length] == '(') - (start[length] == ')');
        split |= start[length] == ',';
    }
    while (length > 0 && strchr(" \t\n", start[length - 1]))
        length--;
    return split ? length : 0;
}

/* Copies the rest of a line from the start of a value, quoting each value that needs it. */
static void quote_calls(const char *at, Text *line) {
    while (*at && *at != '\n' && line->length <= LONGEST_SHOWN_LINE && !line->failed) {
        bool quoted = *at == '"' || *at == '\'';
        size_t length = quoted ? 0 : call_length(at);
        if (length > 0) {
            text_append(line, "\"%.*s\"", (int)length, at);
        } else {
            length = quoted ? 1 + strcspn(at + 1, *at == '"' ? "\"\n" : "'\n") : 0;
            length += strcspn(at + length, at[length] == '#' ? "\n" : ",[]{}:#\n");
            length += strspn(at + length, ",[]{}: ");
            text_append_bytes(line, at, length);
        }
        at += length;
    }
}

bool explain_split_call(const char *value, const char *text, yaml_mark_t start, const Place *place,
                        Error *error) {
    int depth = 0;
    for (const char *at = value; *at; at++)
        depth += (*at == '(') - (*at == ')');
    if (depth <= 0)
        return false;
    const char *line = find_line(text, start.line);
    const char *at = find_column(line, start.column);
    if (call_length(at) == 0) {
        error_set(error, STATUS_BAD_INPUT, place, "a parenthesis in \"%.200s\" is never closed",
                  value);
        return true;
    }
    Text mended = {0};
    const char *shown = at - line > LONGEST_SHOWN_LINE / 2 ? at : line + strspn(line, " \t");
    text_append_bytes(&mended, shown, shown < at ? (size_t)(at - shown) : 0);
    quote_calls(at, &mended);
    error_set(error, STATUS_BAD_INPUT, place,
              "inside [ ] and { }, YAML splits an expression at its commas; put it in quotes:\n"
              "    %s",
              mended.failed ? "" : mended.data);
    text_free(&mended);
    return true;
}

bool could_be_decimals(const char *before, const char *after) {
    size_t whole = strlen(before);
    while (whole > 0 && strchr(digits, before[whole - 1]))
        whole--;
    size_t decimals = strspn(after, digits);
    bool starts_number = whole == 0 || strchr(" +-*/^(", before[whole - 1]) ||
                         (unsigned char)before[whole - 1] >= 0x80;
    return before[whole] && starts_number && decimals > 0 && after[decimals] != '.';
}

void explain_decimal_comma(const char *before, const char *after, const Place *place,
                           Error *error) {
    error_set(error, STATUS_BAD_INPUT, place,
              "\"%.60s,%.60s\" looks like a number with a decimal comma; write %.60s.%.60s, or put "
              "a space after the comma if these are two values",
              before, after, before, after);
}
