#include <string.h>

#include "host/base/text.h"
#include "host/cli/command.h"

/* A leading dot starts no extension, and nor does the one in "Pe_0.5". */
const char *extension_of(const char *path) {
    const char *name = basename(path), *dot = strrchr(name, '.');
    bool is_extension = dot && dot > name && dot[1 + strspn(dot + 1, "0123456789")] != '\0';
    return is_extension ? dot : path + strlen(path);
}

void change_extension(const char *path, const char *extension, char changed[PATH_MAX]) {
    text_format(changed, PATH_MAX, "%.*s%s", (int)(extension_of(path) - path), path, extension);
}

const char *output_name(const Arguments *arguments, const char *extension, char buffer[PATH_MAX]) {
    const char *given = flag_value(arguments, "output");
    if (!given)
        change_extension(basename(arguments->operands[0]), extension, buffer);
    return given ? given : buffer;
}
