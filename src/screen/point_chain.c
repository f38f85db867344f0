#include "src/screen/point_chain.h"

#include "kernels/memory.h"

#include <stdlib.h>

void point_chain_add(point_chain *chain, int column, double change)
{
    if (chain->count >= MIN(chain->column_capacity, chain->change_capacity) &&
        !(RESERVE(chain->column, chain->column_capacity, chain->count + 1) &&
          RESERVE(chain->change, chain->change_capacity, chain->count + 1))) {
        chain->open.failed = true;
        return;
    }
    chain->column[chain->count] = column;
    chain->change[chain->count++] = change;
}

void point_chain_close(point_chain *chain)
{
    proof_list *closed = &chain->closed;
    int64_t first = closed->count,
            used = chain->open.count > 0 ? chain->open.proofs[chain->open.count - 1].point.count : 0;
    proofs_drain(closed, &chain->open);
    int64_t start = closed->entries;
    proofs_add_entries(closed, chain->column, chain->change, used);
    for (int64_t k = first; k < closed->count; k++)
        closed->proofs[k].point.start = start;
    chain->count = 0;
}

void point_chain_release(point_chain *chain)
{
    free(chain->column);
    free(chain->change);
    proofs_release(&chain->open);
    proofs_release(&chain->closed);
}
