#include "src/cli/progress.h"

#include "src/cli/cli.h"
#include "src/cli/summary.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BAR_WIDTH = 24 };

void console_clear_bar(console *view)
{
    if (view->bar_shown)
        fputs("\r\033[K", stderr);
    view->bar_shown = false;
}

static void show_line(void *user, boxlp_log_level level, const char *line)
{
    console *view = user;
    if (view->quiet && level != BOXLP_LOG_WARNING)
        return;
    console_clear_bar(view);
    fputs(level == BOXLP_LOG_WARNING ? "boxlp: warning: " : "boxlp: ", stderr);
    print_safely(stderr, line);
    fputc('\n', stderr);
}

/* At the mean pace of the phase; 0 while that is not known. */
static double seconds_left(console *view, const char *phase, int64_t done, int64_t total, double elapsed)
{
    if (strncmp(view->phase, phase, sizeof view->phase - 1) != 0 || done < view->last_done) {
        snprintf(view->phase, sizeof view->phase, "%s", phase);
        view->phase_began = elapsed;
        view->first_done = done;
    }
    view->last_done = done;
    double spent = elapsed - view->phase_began;
    if (done <= view->first_done || done >= total || spent < 1)
        return 0;
    return spent * (double)(total - done) / (double)(done - view->first_done);
}

static void show_progress(void *user, const char *phase, int64_t done, int64_t total)
{
    console *view = user;
    double elapsed = session_clock() - view->began;
    double left = seconds_left(view, phase, done, total, elapsed);
    if (elapsed < view->next_update)
        return;
    /* A batch log gets fewer lines as the run grows long. */
    view->next_update = elapsed + (view->terminal ? 0.1 : fmin(fmax(2, elapsed / 4), 300));
    console_clear_bar(view);
    fprintf(stderr, "boxlp: %.20s ", phase);
    if (view->terminal && total > 0) {
        int filled = (int)(BAR_WIDTH * fmin(1, fmax(0, (double)done / (double)total)));
        fprintf(stderr, "[%.*s%*s] ", filled, "########################", BAR_WIDTH - filled, "");
    }
    fprintf(stderr, "%" PRId64, done);
    if (total > 0)
        fprintf(stderr, "/%" PRId64, total);
    fprintf(stderr, ", %.0f s", elapsed);
    if (left >= 1)
        fprintf(stderr, ", %.0f s left", left);
    fputs(view->terminal ? "" : "\n", stderr);
    fflush(stderr);
    view->bar_shown = view->terminal;
}

void console_attach(console *view, boxlp_context *ctx, bool quiet)
{
    const char *kind = getenv("TERM");
    bool terminal = isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
    *view = (console){
        .quiet = quiet, .terminal = terminal, .began = session_clock(), .next_update = terminal ? 0.3 : 2};
    boxlp_context_set_log(ctx, show_line, view);
    if (!quiet)
        boxlp_context_set_progress(ctx, show_progress, view);
}
