#define LANES 2
#include "kernels/panel_loops.h"

const panel_kernels panel_kernels_portable = PANEL_KERNELS;

const panel_kernels *panel_kernels_for(instruction_set isa)
{
#if defined(__x86_64__)
    if (isa != ISA_PORTABLE)
        return isa == ISA_AVX512 ? &panel_kernels_avx512 : &panel_kernels_avx2;
#endif
    (void)isa;
    return &panel_kernels_portable;
}
