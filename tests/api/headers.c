/* SPDX-License-Identifier: MIT */
/* Built as pedantic C and, through headers-cxx.cpp, as C++. A call from each header shows its
 * linkage. */
#include <dxshare/dxshare.h>

#include <stdio.h>

int main(void)
{
	const int works = dxs_device_flush(NULL) == DXS_E_INVALIDARG &&
			  dxs_resource_export(NULL, DXS_ACCESS_READ, NULL) == DXS_E_INVALIDARG &&
			  dxs_fence_get_value(NULL) != DXS_FENCE_LOST &&
			  dxs_format_from_fourcc(0) == DXS_FORMAT_UNKNOWN &&
			  dxs_handle_close(0) == DXS_E_HANDLE &&
			  dxs_misc_flags_to_d3d10(DXS_MISC_SHARED) == DXS_D3D10_MISC_SHARED &&
			  dxs_mutex_get_state(NULL, NULL) == DXS_MUTEX_NONE &&
			  dxs_name_from_wide(L"frame", NULL) == DXS_E_INVALIDARG &&
			  dxs_queue_get_fd(NULL) == -1 &&
			  dxs_resource_unmap(NULL, 0) == DXS_E_INVALIDARG;

	if (!works)
		fprintf(stderr, "%s\n", dxs_last_error());
	return !works;
}
