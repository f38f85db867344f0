/* Each rank supplies its own rows: half-planes around the unit disc, of which every tenth touches it. */
#include <boxlp_mpi.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROWS = 1000 };

static boxlp_status build(boxlp_context *ctx, boxlp_model **model)
{
    int rank = boxlp_context_rank(ctx), ranks = boxlp_context_ranks(ctx);
    int first = ROWS * rank / ranks, count = ROWS * (rank + 1) / ranks - first;
    double a[ROWS][2], upper[ROWS];
    for (int i = 0; i < count; i++) {
        double angle = 2 * acos(-1) * (first + i) / ROWS;
        a[i][0] = cos(angle);
        a[i][1] = sin(angle);
        upper[i] = (first + i) % 10 == 0 ? 1 : 1.5;
    }
    return boxlp_model_create_dense(ctx, count, 2, &a[0][0], NULL, upper, model);
}

int main(int argc, char **argv)
{
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    boxlp_context *ctx = NULL;
    boxlp_model *model = NULL;
    boxlp_result *result = NULL;
    /* All ranks get the same status, so they all take the same branch. */
    bool done = boxlp_context_create_mpi(MPI_COMM_WORLD, &ctx) == BOXLP_OK &&
                build(ctx, &model) == BOXLP_OK && boxlp_screen(ctx, model, NULL, &result) == BOXLP_OK;
    if (!done)
        fprintf(stderr, "%s\n", boxlp_context_message(ctx));
    else if (boxlp_context_rank(ctx) == 0)
        printf("%g of %d rows are facets\n", boxlp_result_figure(result, BOXLP_FACETS), ROWS);
    boxlp_result_destroy(&result);
    boxlp_model_destroy(&model);
    boxlp_context_destroy(&ctx);
    MPI_Finalize();
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
