/* What the build writes from the table of commands, so that neither can fall behind --help. */
#ifndef TRAPEZE_CLI_MANUAL_H
#define TRAPEZE_CLI_MANUAL_H

void print_man_page(void);
void print_bash_completion(void);

#endif
