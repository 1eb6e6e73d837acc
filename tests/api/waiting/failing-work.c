/* SPDX-License-Identifier: MIT */
#include "tests/api/waiting/failing-work.h"
#include "tests/api/common.h"

#include <linux/sync_file.h>
#include <sys/ioctl.h>

#define DEVICE "/dev/failing-fence"
#define GET_SYNC_FILE _IO('F', 0)
#define FAIL _IO('F', 1)

const char *with_failing_work(void)
{
	return access(DEVICE, W_OK) == 0 ? NULL : "needs the failing-work stage";
}

struct failing_work failing_work_start(void)
{
	const int device = open_node(DEVICE);
	const struct failing_work work = { ioctl(device, GET_SYNC_FILE, 0), device };

	ck_assert_int_ge(work.sync_file, 0);
	ck_assert(!sync_file_is_signalled(work.sync_file));
	return work;
}

void failing_work_fail(struct failing_work *work)
{
	struct sync_file_info info = { .num_fences = 0 };

	ck_assert_int_eq(ioctl(work->device, FAIL, 0), 0);
	drop_fd(&work->device);
	ck_assert_int_eq(ioctl(work->sync_file, SYNC_IOC_FILE_INFO, &info), 0);
	ck_assert_int_lt(info.status, 0);
}
