#include <stdio.h>
#include <string.h>

#include "host/cli/manual/manual.h"

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "man") == 0)
        print_man_page();
    else if (argc == 2 && strcmp(argv[1], "bash") == 0)
        print_bash_completion();
    else
        return fputs("Usage: write_manual man|bash\n", stderr), 2;
    return fflush(stdout) != 0 || ferror(stdout);
}
