/* SPDX-License-Identifier: MIT */
/* The tool and the examples, run from the build folder. */
#pragma once

#include <stdio.h>
#include <sys/types.h>

struct program {
	pid_t pid;
	FILE *output; /* standard output and standard error */
	char line[1024];
};

/* argv[0] is relative to the build folder. The program dies with the test. */
struct program program_start(const char *const argv[]);
#define PROGRAM(...) program_start((const char *const[]){ __VA_ARGS__, NULL })

/* Reads lines until one has these words, and returns what follows them. */
const char *program_expect(struct program *program, const char *words);

/* Asserts that it exits with this status. */
void program_join(struct program *program, int status);

/* With SIGKILL. Asserts that it was still running. */
void program_kill(struct program *program);
