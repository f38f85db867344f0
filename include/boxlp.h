/* boxlp: solves linear programs, finds which of their constraints matter, and proves both. */
#ifndef BOXLP_H
#define BOXLP_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BOXLP_API __attribute__((visibility("default")))

typedef struct boxlp_context boxlp_context;
typedef struct boxlp_model boxlp_model;
typedef struct boxlp_options boxlp_options;
typedef struct boxlp_result boxlp_result;

/* Errors. Infeasible, unbounded and stopped are answers, not errors: see boxlp_outcome. */
typedef enum boxlp_status {
    BOXLP_OK = 0,
    BOXLP_ERROR_ARGUMENT = 1,
    BOXLP_ERROR_INPUT = 2,
    BOXLP_ERROR_NUMERIC = 3,
    BOXLP_ERROR_OUTPUT = 4,
    BOXLP_ERROR_MEMORY = 5
} boxlp_status;

typedef enum boxlp_outcome {
    BOXLP_OUTCOME_OK = 0,
    BOXLP_OUTCOME_OPTIMAL = 1,
    BOXLP_OUTCOME_INFEASIBLE = 2,
    BOXLP_OUTCOME_UNBOUNDED = 3,
    BOXLP_OUTCOME_STOPPED = 4
} boxlp_outcome;

/* The verdict of screening on one side, that is, one limit of a row or column. */
typedef enum boxlp_side_status {
    BOXLP_SIDE_INFINITE = 0,
    BOXLP_SIDE_FACET = 1,
    BOXLP_SIDE_STRICTLY_REDUNDANT = 2,
    BOXLP_SIDE_WEAKLY_REDUNDANT = 3,
    BOXLP_SIDE_IMPLICIT_EQUALITY = 4,
    BOXLP_SIDE_EQUALITY = 5,
    BOXLP_SIDE_DEPENDENT = 6,
    BOXLP_SIDE_UNDECIDED = 7
} boxlp_side_status;

/* Where a row or column stands at a vertex. The basis is the n that are not inactive. */
typedef enum boxlp_activity {
    BOXLP_INACTIVE = 0,
    BOXLP_AT_LOWER = 1,
    BOXLP_AT_UPPER = 2,
    BOXLP_HELD = 3 /* fixed at its value, which is no limit: the set contains a line */
} boxlp_activity;

typedef enum boxlp_log_level { BOXLP_LOG_WARNING = 0, BOXLP_LOG_INFO = 1 } boxlp_log_level;

/* Both are called on rank 0, from the calling thread. A total of 0 means that it is not known. */
typedef void (*boxlp_log_callback)(void *user, boxlp_log_level level, const char *line);
typedef void (*boxlp_progress_callback)(void *user, const char *phase, int64_t done, int64_t total);

#ifdef __cplusplus
}
#endif
#endif
