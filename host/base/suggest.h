/* "Did you mean ...?": offer each known name, then read `best`. */
#ifndef TRAPEZE_BASE_SUGGEST_H
#define TRAPEZE_BASE_SUGGEST_H

typedef struct {
    const char *typed;
    const char *best; /* NULL while no name is near enough; of equally near ones, the first */
    int distance;     /* that a name must beat */
} Suggestion;

Suggestion suggestion_for(const char *typed);
void suggestion_offer(Suggestion *suggestion, const char *name);

#endif
