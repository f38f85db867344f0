#include "src/model/capacity.h"

#include "kernels/memory.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* Below this, asking the system costs more than it can tell. */
#define SMALL_REQUEST 32e6

double capacity_model_bytes(int64_t rows, int columns, int64_t entries)
{
    double limits = 16.0 * (double)rows + 24.0 * columns;
    if (entries == MATRIX_DENSE)
        return limits + 8.0 * (double)rows * columns;
    return limits + 8.0 * (double)rows + 12.0 * (double)entries;
}

/* The integer after `key` at the start of a line of a system file. */
static double read_figure(const char *path, const char *key, double otherwise)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return otherwise;
    char line[256], *end;
    size_t length = strlen(key);
    double figure = otherwise;
    while (fgets(line, sizeof line, file))
        if (strncmp(line, key, length) == 0) {
            long long found = strtoll(line + length, &end, 10);
            figure = end > line + length ? (double)found : otherwise;
            break;
        }
    fclose(file);
    return figure;
}

/* The tightest limit from a control group up to the root. */
static double hierarchy_limit(const char *mount, char *group, const char *name)
{
    double limit = INFINITY;
    for (char *cut = strchrnul(group, '\n'); cut; cut = strrchr(group, '/')) {
        char path[2 * PATH_MAX];
        *cut = 0;
        snprintf(path, sizeof path, "%s%s/%s", mount, group, name);
        limit = fmin(limit, read_figure(path, "", INFINITY));
    }
    return limit;
}

/* Slurm and containers limit memory by control groups, of either version. */
static double control_group_limit(void)
{
    FILE *file = fopen("/proc/self/cgroup", "r");
    double limit = INFINITY;
    char line[PATH_MAX];
    while (file && fgets(line, sizeof line, file)) {
        char *old = strstr(line, ":memory:");
        if (old)
            limit = fmin(limit, hierarchy_limit("/sys/fs/cgroup/memory", old + 8, "memory.limit_in_bytes"));
        else if (strncmp(line, "0::", 3) == 0)
            limit = fmin(limit, hierarchy_limit("/sys/fs/cgroup", line + 3, "memory.max"));
    }
    if (file)
        fclose(file);
    return limit;
}

static double machine_room(void)
{
    double free_kb = read_figure("/proc/meminfo", "MemAvailable:", INFINITY);
    return fmin(1024 * (free_kb + read_figure("/proc/meminfo", "SwapFree:", 0)), control_group_limit());
}

static double process_room(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return fmax(0, (double)limit.rlim_cur - 1024 * read_figure("/proc/self/status", "VmSize:", 0));
}

static boxlp_status refuse(boxlp_context *ctx, const char *what, double needed, const char *where,
                           double room)
{
    return context_fail(ctx, BOXLP_ERROR_MEMORY,
                        "%s: the model needs %.0f MB of memory %s, and %.0f MB are available; "
                        "give it more memory or more nodes",
                        what, ceil(needed / 0x1p20), where, floor(room / 0x1p20));
}

boxlp_status capacity_check(boxlp_context *ctx, const char *what, double bytes)
{
    struct request {
        char host[HOST_NAME_MAX + 8];
        double bytes;
    } mine = {.bytes = bytes};
    if (comm_scalar(&ctx->group, COMM_SUM, bytes) < SMALL_REQUEST)
        return BOXLP_OK;
    gethostname(mine.host, HOST_NAME_MAX);
    int64_t count;
    struct request *all = comm_gather_all(&ctx->group, &mine, 1, sizeof mine, &count);
    if (!all)
        return context_no_memory(ctx);
    double together = 0, machine = machine_room(), process = process_room();
    for (int64_t k = 0; k < count; k++)
        if (strcmp(all[k].host, mine.host) == 0)
            together += all[k].bytes;
    free(all);
    boxlp_status status = BOXLP_OK;
    if (bytes > process)
        status = refuse(ctx, what, bytes, "in one process", process);
    else if (together > machine)
        status = refuse(ctx, what, together, "on one machine", machine);
    return context_agree(ctx, status);
}

/* They spare most page faults while A is filled, and TLB misses in every pass over it. */
static void prefer_huge_pages(double *values, int64_t count)
{
    const size_t page = (size_t)1 << 21, bytes = (size_t)count * sizeof *values;
    size_t skipped = (page - (uintptr_t)values % page) % page;
    if (bytes >= skipped + page)
        madvise((char *)values + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
}

boxlp_status capacity_create_model(boxlp_context *ctx, const char *what, int64_t local_rows, int columns,
                                   int64_t entries, boxlp_model **out)
{
    *out = NULL;
    TRY(capacity_check(ctx, what, capacity_model_bytes(local_rows, columns, entries)));
    *out = model_create(local_rows, columns, entries);
    boxlp_status status = context_agree_memory(ctx, *out);
    if (status != BOXLP_OK) {
        model_destroy(out);
        return status;
    }
    model_number_rows(ctx, *out);
    prefer_huge_pages((*out)->a.value, entries == MATRIX_DENSE ? local_rows * columns : entries);
    return BOXLP_OK;
}

/* getrusage would count the peak of the process that started this one, too. */
double capacity_peak_bytes(void)
{
    return 1024 * read_figure("/proc/self/status", "VmHWM:", 0);
}
