/* Preloaded into the ranks of MPICH, which has no setting to yield the core while it waits. Without this,
 * each message among three ranks on two cores costs a time slice. MPICH polls UCX in every round of waiting.
 */
#include <dlfcn.h>
#include <sched.h>

unsigned ucp_worker_progress(void *worker)
{
    static unsigned (*poll)(void *);
    if (!poll)
        poll = (unsigned (*)(void *))dlsym(RTLD_NEXT, "ucp_worker_progress");
    unsigned events = poll(worker);
    if (events == 0)
        sched_yield();
    return events;
}
