#include "io/matpower/matpower.h"

#include "src/grid/grid_model.h"

#include <stdlib.h>

/* Keeps lines and lengths within an int. The largest public case takes 20 MB. */
enum { LONGEST_CASE = 1 << 30 };

static bool read_whole(text_reader *in, byte_buffer *text)
{
    for (const char *line = ""; line; line = text_line(in)) {
        if (!text_allocated(in,
                            bytes_append(text, line, (int64_t)strlen(line)) && bytes_append(text, "\n", 1)))
            return false;
        if (text->size > LONGEST_CASE)
            return text_fail(in, "the case is longer than the 1 GB allowed");
    }
    return in->status == BOXLP_OK && text_allocated(in, bytes_append(text, "", 1));
}

static boxlp_status read_network(boxlp_context *ctx, const text_source *source, network *net)
{
    text_reader in;
    byte_buffer text = {0};
    script evaluated = {0};
    int branch_rows = 0;
    text_open(&in, ctx, source);
    if (read_whole(&in, &text) && script_run(&evaluated, &in, text.data))
        case_tables_read(&evaluated, net, &branch_rows);
    script_release(&evaluated);
    free(text.data);
    TRY(text_close(&in));
    return outage_list_read(ctx, net, branch_rows);
}

boxlp_status matpower_read(boxlp_context *ctx, const text_source *source, boxlp_model **out)
{
    network *net = NEW(network, 1);
    boxlp_status status = context_agree_memory(ctx, net != NULL);
    if (status == BOXLP_OK) {
        net->options = source->options->network;
        status = read_network(ctx, source, net);
    }
    if (status == BOXLP_OK)
        status = grid_model_create(ctx, source->name, net, out);
    network_destroy(&net);
    return status;
}
