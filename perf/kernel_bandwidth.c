/* The slack and ratio passes beside a plain read of the same matrix, which should not fit in cache.
 *
 * usage: kernel_bandwidth [MEGABYTES [COLUMNS [THREADS]]]
 * Exits 1 if a pass of the best instruction set stays under 80% of the read bandwidth. */
#include "kernels/memory.h"
#include "kernels/random.h"
#include "kernels/select.h"
#include "src/model/model.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { REPEATS = 5, READ_AHEAD = 1024 };

typedef enum pass_kind { PASS_READ, PASS_READ_AHEAD, PASS_SLACKS, PASS_RATIO } pass_kind;

typedef struct bench {
    matrix a;
    double *x, *lower, *upper, *out, sink;
    weighted *items;
} bench;

/* Touches each cache line once, which is the least work that brings the matrix in. */
static double read_all(const matrix *a, int threads, bool prefetch)
{
    int64_t lines = (matrix_entries(a) - READ_AHEAD) / 8;
    double sum = 0;
#pragma omp parallel for num_threads(threads) reduction(+ : sum)
    for (int64_t line = 0; line < lines; line++) {
        if (prefetch)
            __builtin_prefetch(a->value + 8 * line + READ_AHEAD, 0, 2);
        sum += a->value[8 * line];
    }
    return sum;
}

static void run_once(bench *b, kernel_team team, pass_kind kind)
{
    row_block rows = {.columns = b->a.columns, .value = b->a.value, .count = b->a.rows};
    if (kind == PASS_SLACKS) {
        selection nearest = selection_start(b->items, b->a.columns, INFINITY);
        rows_slacks(team, &rows, b->lower, b->upper, b->x, false, b->out);
        selection_offer(team, &nearest, b->out, rows.count, NULL, 0);
        selection_trim(&nearest);
    } else if (kind == PASS_RATIO)
        b->sink += rows_ratio_test(team, &rows, b->x, b->upper, b->upper, b->out);
    else
        b->sink += read_all(&b->a, team.threads, kind == PASS_READ_AHEAD);
}

/* Of the matrix alone, in GB/s; the vectors that a pass also moves are not counted. */
static double best_rate(bench *b, kernel_team team, pass_kind kind)
{
    double least = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double began = context_clock();
        run_once(b, team, kind);
        least = fmin(least, context_clock() - began);
    }
    return (double)matrix_entries(&b->a) * sizeof(double) / least / 1e9;
}

static bool fill(bench *b, arena *pool, int64_t rows, int columns)
{
    b->x = ARENA_NEW(pool, double, columns);
    b->lower = ARENA_NEW(pool, double, rows);
    b->upper = ARENA_NEW(pool, double, rows);
    b->out = ARENA_NEW(pool, double, rows);
    b->items = ARENA_NEW(pool, weighted, selection_room(columns));
    if (pool->failed || !matrix_create(&b->a, rows, columns, MATRIX_DENSE))
        return false;
    uint64_t state = 1;
    for (int64_t k = 0; k < rows * columns; k++)
        b->a.value[k] = random_uniform(&state) - 0.5;
    for (int j = 0; j < columns; j++)
        b->x[j] = random_uniform(&state);
    for (int64_t i = 0; i < rows; i++)
        b->lower[i] = -(b->upper[i] = 1 + random_uniform(&state));
    return true;
}

int main(int count, char **words)
{
    long megabytes =
        count > 1 ? strtol(words[1], NULL, 10) : MAX(500, 3 * (sysconf(_SC_LEVEL3_CACHE_SIZE) >> 20));
    int columns = count > 2 ? (int)strtol(words[2], NULL, 10) : 100;
    int threads = count > 3 ? (int)strtol(words[3], NULL, 10) : 1;
    bench b = {0};
    arena pool = {0};
    if (megabytes < 1 || columns < 1 || threads < 1 ||
        !fill(&b, &pool, (megabytes << 17) / columns, columns)) {
        fputs("usage: kernel_bandwidth [MEGABYTES [COLUMNS [THREADS]]], within the memory there is\n",
              stderr);
        return 2;
    }
    kernel_team team = {ISA_PORTABLE, threads};
    double read = fmax(best_rate(&b, team, PASS_READ), best_rate(&b, team, PASS_READ_AHEAD)), share = 0;
    printf("%ld MB, %d columns, %d thread(s); a plain read reaches %.1f GB/s.\n\n", megabytes, columns,
           threads, read);
    puts("| Kernels | Slacks and selection | Product and ratio test |\n|---|---|---|");
    for (; team.isa <= cpu_best_instruction_set(); team.isa++) {
        double slacks = best_rate(&b, team, PASS_SLACKS), ratio = best_rate(&b, team, PASS_RATIO);
        printf("| %s | %.1f GB/s (%.0f%%) | %.1f GB/s (%.0f%%) |\n", cpu_instruction_set_name(team.isa),
               slacks, 100 * slacks / read, ratio, 100 * ratio / read);
        share = fmin(slacks, ratio) / read;
    }
    matrix_release(&b.a);
    arena_release(&pool);
    return share < 0.8 || isnan(b.sink);
}
