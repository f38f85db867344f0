/* The model as it shrinks, and the record of what was done to it. */
#ifndef BOXLP_MODEL_PRESOLVE_PRESOLVER_H
#define BOXLP_MODEL_PRESOLVE_PRESOLVER_H

#include "kernels/memory.h"
#include "src/model/presolve/presolve.h"

/* Of the terms summed: some hundred rounding errors. */
#define PRESOLVE_TIE 1e-13
/* Huge bounds elsewhere in a row must not blur a comparison, so the terms that count are capped. */
#define MOST_TERMS 1e4

typedef enum axis { ROW, COLUMN } axis;

/* A non-zero, in the doubly linked lists of its row and of its column; -1 ends a list. */
typedef struct node {
    int line[2], next[2], previous[2];
    double value;
} node;

/* The rows, or the columns. */
typedef struct line_table {
    int count, alive;
    int *first, *length;
    double *lower, *upper;
    bool *removed, *queued;
    int *queue, queue_head, queue_length; /* a ring of those that changed since they were looked at */
} line_table;

/* The least and the most that a row's activity can be, less the terms that are infinite. */
typedef struct activity_range {
    double finite[2], terms;
    int infinite[2];
    bool current;
} activity_range;

typedef enum reduction_kind {
    FIXED_COLUMN,
    BOUNDS_FROM_ROW,    /* a singleton row became bounds on its column */
    BOUNDS_FROM_COLUMN, /* through an equation in two columns, `other` gave its bounds to `column` */
    FORCING_ROW,
    SUBSTITUTION,
    SLACK_COLUMN /* a singleton column went into the limits of its row */
} reduction_kind;

typedef struct saved_entry {
    int index;
    double value;
} saved_entry;

typedef struct reduction {
    reduction_kind kind;
    int row, column, other;
    boxlp_activity side; /* of a fixed column, or else of the row; BOXLP_INACTIVE if the dual decides */
    bool tightened[2];   /* the lower and the upper bound of `column` */
    double entry, other_entry, cost, value;
    double row_limits[2], column_bounds[2];
    int64_t saved; /* where its entries begin: those of the row, then those of the column */
    int saved_count[2];
} reduction;

struct presolver {
    arena pool;
    line_table lines[2];
    node *nodes;
    int64_t node_count, node_capacity;
    int spare_node; /* the first of a list through next[ROW] */
    double *cost;
    activity_range *ranges;
    double *dual_limit[2]; /* by row: the least and the most that its dual can be */
    int *dual_source[2];   /* the column that shows this, or -1 */

    reduction *reductions;
    saved_entry *saved;
    int64_t reduction_count, reduction_capacity, saved_count, saved_capacity;
    bool failed; /* memory ran short */
    boxlp_model *smaller;
};

/* Longer lines are looked at once in a sweep, not after each change, which would take quadratic time. */
enum { LONG_LINE = 128 };

#define FOR_EACH_NODE(at, p, along, which)                                                                   \
    for (int(at) = (p)->lines[along].first[which]; (at) >= 0; (at) = (p)->nodes[at].next[along])

/* Presolve acts on ties alone, not within a tolerance: `terms` is the size of what was summed. */
static inline bool at_most(double a, double b, double terms)
{
    return a <= b + PRESOLVE_TIE * terms;
}

/* lines.c */
void lines_touch(presolver *p, axis along, int line);
/* The next line that was touched, or -1. */
int lines_next_touched(presolver *p, axis along);
/* The node, or -1. */
int lines_find(const presolver *p, int row, int column);
void lines_insert(presolver *p, int row, int column, double value);
void lines_erase(presolver *p, int at);
void lines_remove(presolver *p, axis along, int line);
void lines_set_bounds(presolver *p, int column, double lower, double upper);
const activity_range *lines_activity(presolver *p, int row);
/* Appends to the record, with the present entries of its row and of its column if so asked. */
void lines_record(presolver *p, reduction step, bool with_row, bool with_column);
/* Meets the column's bounds with these, noting in `step` which tighten. False, and no change, if they cross.
 */
bool tighten_column(presolver *p, reduction *step, double lower, double upper);

/* rows.c */
void reduce_row(presolver *p, int row, bool even_if_long);

/* columns.c */
void fix_column(presolver *p, int column, boxlp_activity side);
void reduce_column(presolver *p, int column, bool even_if_long);
void fix_dominated_columns(presolver *p);
void absorb_slack_columns(presolver *p);

/* substitute.c */
/* Whether the rows and the other columns' bounds keep this column within its own. */
bool is_implied_free(presolver *p, int column);
/* Eliminates the column, bounds and all, by the row: an equation, or taken as tight on that side. */
void substitute(presolver *p, int row, int column, boxlp_activity side);
void substitute_doubleton(presolver *p, int row);
void substitute_free_columns(presolver *p);

#endif
