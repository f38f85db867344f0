#include "kernels/floats_loops.h"

const float_kernels float_kernels_portable = {products, combine};

const float_kernels *float_kernels_for(instruction_set isa)
{
#if defined(__x86_64__)
    if (isa != ISA_PORTABLE)
        return &float_kernels_avx2;
#endif
    (void)isa;
    return &float_kernels_portable;
}
