/* The log and the progress, on standard error: a bar on a terminal, plain lines anywhere else. */
#ifndef BOXLP_CLI_PROGRESS_H
#define BOXLP_CLI_PROGRESS_H

#include "boxlp.h"

typedef struct console {
    bool quiet, terminal, bar_shown;
    double began, next_update;
    char phase[32];                /* the last one reported */
    double phase_began;            /* when that was first reported, */
    int64_t first_done, last_done; /* and how far it had got then and since */
} console;

/* The console must outlive the context's computations. */
void console_attach(console *view, boxlp_context *ctx, bool quiet);
void console_clear_bar(console *view);

#endif
