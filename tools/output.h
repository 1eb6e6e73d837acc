/* SPDX-License-Identifier: MIT */
/* Files that are written whole or not at all. Each call returns an exit status. */
#ifndef TOOLS_OUTPUT_H
#define TOOLS_OUTPUT_H

#include <stdio.h>

typedef int (*output_writer)(FILE *file, const char *path, void *data);

/* Whether output_write() stands a chance. Changes nothing. */
int output_check(const char *path);

/* "-", a pipe or a device is written directly. A file is replaced only if writer succeeds. */
int output_write(const char *path, output_writer writer, void *data);

#endif
