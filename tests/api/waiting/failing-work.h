/* SPDX-License-Identifier: MIT */
/*
 * A real dma-fence that ends in an error, as GPU work does at a reset. No driver in the VM makes
 * one, so tests/stages/failing-work.sh loads a kernel module that does.
 */
#pragma once

struct failing_work {
	int sync_file;
	int device;
};

/* For TEST_FULL. */
const char *with_failing_work(void);

struct failing_work failing_work_start(void);
/* Signals the fence with an error. The sync_file stays open. */
void failing_work_fail(struct failing_work *work);
