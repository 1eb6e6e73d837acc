/* SPDX-License-Identifier: MIT */
/* A sync_file that the caller passes. */
#pragma once

#include <dxshare/result.h>
#include <linux/sync_file.h>
#include <stdbool.h>
#include <sys/ioctl.h>

/* A fence that has ended in an error is not pending. */
static inline dxs_result check_sync_file(int sync_file, bool *pending)
{
	struct sync_file_info info = { .num_fences = 0 };
	const bool valid = ioctl(sync_file, SYNC_IOC_FILE_INFO, &info) == 0;

	*pending = valid && !info.status;
	if (!valid)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_INVALIDARG,
				  "descriptor %d is not a sync_file", sync_file);
	return DXS_OK;
}
