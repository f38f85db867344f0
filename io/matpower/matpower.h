/* MATPOWER cases; docs/formats.md says what is read. */
#ifndef BOXLP_IO_MATPOWER_MATPOWER_H
#define BOXLP_IO_MATPOWER_MATPOWER_H

#include "io/matpower/script.h"
#include "src/model/network.h"

/* matpower_read.c. Collective. */
boxlp_status matpower_read(boxlp_context *ctx, const text_source *source, boxlp_model **out);

/* case_tables.c. Local. Fills the buses, branches and units from an evaluated file, as net->options ask.
 * `branch_rows` counts those out of service too. */
bool case_tables_read(script *s, network *net, int *branch_rows);

/* outage_list.c. Collective. Sets net->outages to the branches that the option names, and makes the option
 * independent of the working directory. */
boxlp_status outage_list_read(boxlp_context *ctx, network *net, int branch_rows);

#endif
