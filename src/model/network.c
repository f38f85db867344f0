#include "src/model/network.h"

#include <stdio.h>
#include <stdlib.h>

enum { NAMES_PER_BLOCK = 1024 };

network *network_retain(const network *net)
{
    network *shared = (network *)net;
    if (shared)
        shared->retained++;
    return shared;
}

static int64_t count_name_blocks(const network *net)
{
    return net->outage_row[net->outage_count] / NAMES_PER_BLOCK + 1;
}

void network_destroy(network **handle)
{
    network *old = *handle;
    *handle = NULL;
    if (!old || old->retained-- > 0)
        return;
    for (int64_t k = 0; old->name_blocks && k < count_name_blocks(old); k++)
        free(old->name_blocks[k]);
    matrix_release(&old->loops);
    arena_release(&old->pool);
    free(old);
}

bool network_number_rows(network *net)
{
    int64_t *first = net->outage_row = ARENA_NEW(&net->pool, int64_t, net->outage_count + 1);
    if (!first)
        return false;
    first[0] = (int64_t)net->bus_count + net->loops.columns + net->angle_count;
    for (int k = 0; k < net->outage_count; k++)
        first[k + 1] =
            first[k] + net->monitored_count - isfinite(net->branches[net->outages[k]].outage_rating);
    net->name_blocks = arena_new(&net->pool, count_name_blocks(net), sizeof *net->name_blocks);
    return net->name_blocks != NULL;
}

int network_outage_of_row(const network *net, int64_t global_row)
{
    return row_owner(net->outage_row, net->outage_count, global_row);
}

network_pair network_pair_of_row(const network *net, int64_t global_row)
{
    int k = network_outage_of_row(net, global_row), lost = net->outages[k];
    int64_t place = global_row - net->outage_row[k];
    bool is_past_lost = isfinite(net->branches[lost].outage_rating) && net->monitored[place] >= lost;
    return (network_pair){net->monitored[place + is_past_lost], lost};
}

double network_pair_factor(const network *net, network_pair pair, matrix_row row)
{
    for (int k = 0; k < row.count; k++)
        if (row_column(row, k) == net->first_flow + pair.outage)
            return row.value[k];
    return 0;
}

void network_injections(const network *net, const double *flows, double *injections)
{
    CLEAR(injections, net->bus_count);
    for (int l = 0; l < net->branch_count; l++) {
        injections[net->branches[l].from] += flows[l] * net->base;
        injections[net->branches[l].to] -= flows[l] * net->base;
    }
}

const char *network_row_name(const network *net, int64_t global_row, char buffer[NAME_BUFFER_SIZE])
{
    if (network_row_is_pair(net, global_row)) {
        network_pair pair = network_pair_of_row(net, global_row);
        snprintf(buffer, NAME_BUFFER_SIZE, "branch_%d_outage_%d", net->branches[pair.branch].number,
                 net->branches[pair.outage].number);
    } else {
        snprintf(buffer, NAME_BUFFER_SIZE, "%s", CUTOFF_NAME);
    }
    return buffer;
}

const char *network_lasting_row_name(const network *net, int64_t global_row)
{
    char *_Atomic *slot = &net->name_blocks[global_row / NAMES_PER_BLOCK];
    int64_t place = global_row % NAMES_PER_BLOCK;
    if (!*slot) {
        char *block = memory_new(NAMES_PER_BLOCK, NAME_BUFFER_SIZE), *none = NULL;
        if (!block)
            return NULL;
        for (int64_t k = MAX(0, net->outage_row[0] - global_row + place); k < NAMES_PER_BLOCK; k++)
            network_row_name(net, global_row - place + k, block + k * NAME_BUFFER_SIZE);
        if (!atomic_compare_exchange_strong(slot, &none, block))
            free(block);
    }
    return *slot + place * NAME_BUFFER_SIZE;
}
