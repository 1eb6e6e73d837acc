/* SPDX-License-Identifier: MIT */
/* What this process and the name table hold, to compare before and after a fault. */
#pragma once

struct census {
	int descriptors;
	int mappings; /* shared ones, as all of the library's are */
	int threads;
	int table_files; /* entries and their sockets, live or dead */
};

struct census census_take(void);

/* Waits for it: the helper thread closes a connection a moment after it has served it. */
void census_expect(struct census expected, const char *when);
