#include "src/cli/cli.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Empty without --full-dim. */
static void name_map(const session *s, char path[PATH_MAX])
{
    const char *polyhedron = s->flags[FLAG_FULL_DIM];
    snprintf(path, PATH_MAX, "%s%s", polyhedron ? polyhedron : "", polyhedron ? ".map.csv" : "");
}

/* Before any work, so that none is lost to a mistyped path. */
static bool check_outputs(session *s, bool output_is_model)
{
    char checkpoint[PATH_MAX], map[PATH_MAX];
    boxlp_options_get(s->options, "checkpoint", checkpoint, sizeof checkpoint);
    name_map(s, map);
    const char *const *flags = s->flags,
                      *input = strcmp(s->command->name, "generate") != 0 ? s->operands[0] : NULL;
    const char *paths[] = {input,
                           flags[FLAG_OUTPUT],
                           flags[FLAG_SOLUTION],
                           flags[FLAG_REPORT],
                           flags[FLAG_REDUCED],
                           flags[FLAG_FULL_DIM],
                           *map ? map : NULL,
                           *checkpoint ? checkpoint : NULL};
    const char *models[] = {output_is_model ? flags[FLAG_OUTPUT] : NULL, flags[FLAG_REDUCED],
                            flags[FLAG_FULL_DIM]};
    for (int k = 1; k < (int)(sizeof paths / sizeof *paths); k++)
        if (paths[k] && !session_check(s, boxlp_context_check_output(s->ctx, paths[k], paths, k)))
            return false;
    for (size_t k = 0; k < sizeof models / sizeof *models; k++)
        if (models[k] && !session_check(s, boxlp_model_check_extension(s->ctx, models[k])))
            return false;
    const char *result = output_is_model ? NULL : flags[FLAG_OUTPUT];
    if (result && boxlp_model_check_extension(s->ctx, result) == BOXLP_OK && !strcasestr(result, ".h5") &&
        !strcasestr(result, ".hdf5"))
        return session_refuse(
            s, "%s: -o writes a result in HDF5; see --help for the flags that write models and text", result);
    return true;
}

static bool skip_output(const session *s, cli_flag flag)
{
    if (s->flags[flag] && boxlp_context_rank(s->ctx) == 0)
        fprintf(stderr, "boxlp: warning: %s is not written, since the outcome is %s\n", s->flags[flag],
                boxlp_result_label(s->result, BOXLP_OUTCOME_NAME));
    return true;
}

static bool read_model(session *s)
{
    return session_book(s, STAGE_READ, boxlp_model_read(s->ctx, s->operands[0], s->options, &s->model));
}

static bool write_model(session *s, const boxlp_model *model, cli_flag flag)
{
    return !s->flags[flag] || session_book(s, STAGE_WRITE, boxlp_model_write(s->ctx, model, s->flags[flag]));
}

typedef boxlp_status (*result_writer)(boxlp_context *ctx, const boxlp_model *model,
                                      const boxlp_result *result, const char *path);

static bool write_result(session *s, result_writer write, cli_flag flag)
{
    return !s->flags[flag] ||
           session_book(s, STAGE_WRITE, write(s->ctx, s->model, s->result, s->flags[flag]));
}

static bool start_mpi_if_needed(session *s)
{
    char factor[16];
    boxlp_options_get(s->options, "factor", factor, sizeof factor);
    return strcmp(factor, "scalapack") != 0 || session_check(s, boxlp_context_start_mpi(s->ctx));
}

static bool run_solve(session *s)
{
    if (!start_mpi_if_needed(s))
        return false;
    s->mark = session_clock();
    return check_outputs(s, false) && read_model(s) &&
           session_book(s, STAGE_COMPUTE, boxlp_solve(s->ctx, s->model, s->options, &s->result)) &&
           write_result(s, boxlp_result_write, FLAG_OUTPUT) &&
           write_result(s, boxlp_result_write_solution, FLAG_SOLUTION);
}

static bool write_reduced(session *s)
{
    return !s->flags[FLAG_REDUCED] ||
           (session_book(s, STAGE_WRITE, boxlp_result_reduce(s->ctx, s->model, s->result, &s->product)) &&
            write_model(s, s->product, FLAG_REDUCED));
}

static bool write_full_dimensional(session *s)
{
    bool has_no_dimension = boxlp_result_outcome(s->result) != BOXLP_OUTCOME_OK &&
                            isnan(boxlp_result_figure(s->result, BOXLP_DIMENSION));
    if (!s->flags[FLAG_FULL_DIM] || has_no_dimension)
        return skip_output(s, FLAG_FULL_DIM);
    char path[PATH_MAX];
    name_map(s, path);
    boxlp_model *polyhedron, *map;
    bool done = session_book(s, STAGE_COMPUTE,
                             boxlp_result_full_dimensional(s->ctx, s->model, s->result, &polyhedron, &map)) &&
                write_model(s, polyhedron, FLAG_FULL_DIM) &&
                session_book(s, STAGE_WRITE, boxlp_model_write(s->ctx, map, path));
    boxlp_model_destroy(&polyhedron);
    boxlp_model_destroy(&map);
    return done;
}

static bool run_screen(session *s)
{
    char checkpoint[2];
    boxlp_options_get(s->options, "checkpoint", checkpoint, sizeof checkpoint);
    if (!s->flags[FLAG_OUTPUT] && !*checkpoint) /* nobody would see them */
        boxlp_options_set(s->ctx, s->options, "certificates", "false");
    return check_outputs(s, false) && read_model(s) &&
           session_book(s, STAGE_COMPUTE, boxlp_screen(s->ctx, s->model, s->options, &s->result)) &&
           write_result(s, boxlp_result_write, FLAG_OUTPUT) && write_reduced(s) &&
           write_result(s, boxlp_result_write_report, FLAG_REPORT) && write_full_dimensional(s);
}

/* An exact result needs the model's exact numbers, asked for or not. */
static bool read_model_and_result(session *s, exit_code if_unsound)
{
    bool exact = session_option_is_set(s, "exact");
    double asked = session_option_number(s, "tolerance");
    if (!session_check(s, boxlp_options_read(s->ctx, s->options, s->operands[1])))
        return false;
    if (s->tolerance_given && asked != session_option_number(s, "tolerance"))
        return session_refuse(s, "%s was made with the tolerance %g, and can be read at no other",
                              s->operands[1], session_option_number(s, "tolerance"));
    if (exact)
        boxlp_options_set(s->ctx, s->options, "exact", "true");
    boxlp_options_set(s->ctx, s->options, "time-limit", "inf");
    if (!read_model(s))
        return false;
    boxlp_status status = boxlp_result_read(s->ctx, s->model, s->operands[1], &s->result);
    bool read = session_book(s, STAGE_READ, status);
    if (status == BOXLP_ERROR_FOREIGN || status == BOXLP_ERROR_INPUT)
        s->failure = if_unsound;
    return read;
}

static bool run_verify(session *s)
{
    return read_model_and_result(s, EXIT_FAULT) &&
           session_book(s, STAGE_COMPUTE,
                        boxlp_verify(s->ctx, s->model, s->result, s->options, &s->faults, &s->text));
}

static bool run_explain(session *s)
{
    return read_model_and_result(s, EXIT_USAGE) &&
           session_book(s, STAGE_COMPUTE,
                        boxlp_explain(s->ctx, s->model, s->result, s->operands[2], &s->text));
}

static bool write_description(session *s)
{
    if (boxlp_result_outcome(s->result) == BOXLP_OUTCOME_INFEASIBLE &&
        !session_book(s, STAGE_COMPUTE, boxlp_explain(s->ctx, s->model, s->result, NULL, &s->conflict)))
        return false;
    return s->product ? write_model(s, s->product, FLAG_OUTPUT) : skip_output(s, FLAG_OUTPUT);
}

static bool run_project(session *s)
{
    int *keep = NULL, count = 0;
    bool done =
        check_outputs(s, true) && read_model(s) &&
        (!s->flags[FLAG_KEEP] || columns_select(s, s->flags[FLAG_KEEP], &keep, &count)) &&
        session_book(s, STAGE_COMPUTE,
                     boxlp_project(s->ctx, s->model, keep, count, s->options, &s->product, &s->result)) &&
        write_description(s);
    free(keep);
    return done;
}

static bool run_enumerate(session *s)
{
    return check_outputs(s, true) && read_model(s) &&
           session_book(s, STAGE_COMPUTE,
                        boxlp_enumerate(s->ctx, s->model, s->options, &s->product, &s->result)) &&
           write_description(s);
}

static bool run_convert(session *s)
{
    bool dual = session_option_is_set(s, "dual");
    s->flags[FLAG_OUTPUT] = s->operands[1];
    return check_outputs(s, true) && read_model(s) &&
           (!dual || session_book(s, STAGE_COMPUTE, boxlp_model_dual(s->ctx, s->model, &s->product))) &&
           write_model(s, dual ? s->product : s->model, FLAG_OUTPUT);
}

static bool run_info(session *s)
{
    return read_model(s) &&
           (!s->flags[FLAG_GEOMETRY] ||
            session_book(s, STAGE_COMPUTE, boxlp_geometry(s->ctx, s->model, s->options, &s->result)));
}

static bool run_generate(session *s)
{
    int64_t sizes[MOST_OPERANDS], seed = 1;
    int count = s->operand_count - 1;
    for (int k = 0; k < count; k++)
        if (!session_whole_number(s, "a size", s->operands[k + 1], 1, INT64_MAX, &sizes[k]))
            return false;
    if (!s->flags[FLAG_OUTPUT])
        return session_refuse(s, "generate needs -o FILE");
    return (!s->flags[FLAG_SEED] ||
            session_whole_number(s, "--seed", s->flags[FLAG_SEED], 0, INT64_MAX, &seed)) &&
           check_outputs(s, true) &&
           session_book(
               s, STAGE_COMPUTE,
               boxlp_model_generate(s->ctx, s->operands[0], sizes, count, (uint64_t)seed, &s->model)) &&
           write_model(s, s->model, FLAG_OUTPUT);
}

const command COMMANDS[] = {
    {"solve", "MODEL", 1, 1, "output solution method factor theta mu exact ",
     "Find an optimal vertex with its duals and basis, or prove that there is none",
     "boxlp solve plan.mps -o result.h5 --solution plan.txt", run_solve, NULL, true},
    {"screen", "MODEL", 1, 1,
     "output reduced report full-dim method strict-only cutoff dual exact no-certificates ",
     "Give every side a status, so that the kept ones are a minimal representation",
     "mpirun -n 4 boxlp screen grid.h5 -o result.h5 --reduced small.mps", run_screen, NULL, true},
    {"verify", "MODEL RESULT.h5", 2, 2, "exact ", "Check every certificate of a result by arithmetic alone",
     "boxlp verify grid.h5 result.h5", run_verify, report_verification, false},
    {"explain", "MODEL RESULT.h5 NAME", 2, 3, "",
     "Say why a row or column has its status, or why the model is infeasible",
     "boxlp explain plan.mps result.h5 CAPACITY", run_explain, report_explanation, false},
    {"project", "MODEL --keep LIST -o FILE", 1, 1, "keep output exact output-limit ",
     "Project onto some columns, with no redundant row", "boxlp project body.ine --keep 1,2,3 -o shadow.ine",
     run_project, NULL, true},
    {"enumerate", "MODEL", 1, 1, "output exact output-limit ",
     "Turn inequalities into vertices and rays, or the reverse", "boxlp enumerate cube.ine -o cube.ext",
     run_enumerate, NULL, true},
    {"convert", "IN OUT", 2, 2, "dual exact ", "Write a model, or its dual, in another format",
     "boxlp convert plan.lp plan.mps.gz", run_convert, NULL, false},
    {"info", "MODEL", 1, 1, "geometry exact ",
     "Print a model's sizes, the ranges of its numbers and the memory it needs",
     "boxlp info plan.mps --geometry", run_info, report_model, false},
    {"generate", "FAMILY SIZE... -o FILE", 1, MOST_OPERANDS, "output seed ",
     "Make a seeded model for trials and scaling studies", "boxlp generate shell 20000 10 -o tall.h5",
     run_generate, NULL, false},
    {0},
};
