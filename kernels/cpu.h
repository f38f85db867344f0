/* The instruction sets that kernels are written for. */
#ifndef BOXLP_KERNELS_CPU_H
#define BOXLP_KERNELS_CPU_H

/* In rising order: a CPU that runs one runs those before it. */
typedef enum instruction_set { ISA_PORTABLE, ISA_AVX2, ISA_AVX512, ISA_COUNT } instruction_set;

instruction_set cpu_best_instruction_set(void);
const char *cpu_instruction_set_name(instruction_set isa);

#endif
