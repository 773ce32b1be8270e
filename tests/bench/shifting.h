/* Transposing and stretching, against Rubber Band if it is installed. */
#pragma once

/* Adds the sections. The lists hold more peers, as NAME=COMMAND; they are kept, and may be NULL. */
void bench_add_shifting(char **transposers, char **stretchers);
