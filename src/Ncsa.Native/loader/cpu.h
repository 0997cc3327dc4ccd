/* Which build this processor can run. A NativeAOT library aborts the process on a processor below its instruction set,
 * so the choice is made in plain C before anything is loaded. */
#ifndef NCSA_CPU_H
#define NCSA_CPU_H

/* "x86-64-v4", "x86-64-v3" or "baseline"; NULL if the processor is too old for all of them. */
const char *ncsa_choose_build(void);

#endif
