/* Tables whose header ends with notes or with the rows' names. Their cells are put in the usual order: the
 * name, the coefficients, the right-hand side. */
#ifndef BOXLP_IO_CSV_CSV_LAYOUT_H
#define BOXLP_IO_CSV_CSV_LAYOUT_H

#include "io/csv/csv_cells.h"

/* Whether a header's cell stands above the rows' names. */
bool csv_heads_names(word cell);

/* {0} is the usual order. */
typedef struct csv_layout {
    int width;   /* of the header */
    int numbers; /* the cells before the notes */
    int name;    /* its place among the notes, or 0 */
    bool limit_first;
} csv_layout;

/* {0} unless the header shows another order beyond doubt. */
csv_layout csv_layout_of(const csv_cells *header);

/* False, leaving the row as it is, if that is too short or too long or its notes begin with a number. */
bool csv_layout_apply(csv_layout layout, csv_cells *row);

/* Where the cell at this place stood in the file. */
int csv_layout_source(csv_layout layout, int place);

#endif
