/* SPDX-License-Identifier: MIT */
/* What Windows tells about a handle without opening it. */
#include "lib/arguments.h"
#include "lib/sharing/handle-table.h"
#include "lib/sharing/legacy.h"

#include <sys/stat.h>

/* Gives a reference. */
static dxs_result find_object(dxs_handle handle, struct object **object)
{
	struct handle_target target;

	TRY(handle_table_get(handle, false, DXS_E_HANDLE, &target));
	*object = object_ref(target.object);
	handle_target_finish(&target);
	return DXS_OK;
}

dxs_result dxs_handle_get_info(struct dxs_device *device, dxs_handle handle,
			       struct dxs_handle_info *info)
{
	NOT_CANCELLABLE;
	struct object *object;

	REQUIRE(device);
	TRY(SIZED_WRITE(dxs_handle_info, info, &(struct dxs_handle_info){ 0 }));
	TRY(handle_is_legacy(handle) ? legacy_fetch(device, handle, &object)
				     : find_object(handle, &object));

	const struct description *description = &object->description;
	const struct dxs_handle_info ours = {
		.type = description->type,
		.drm_device = description->type == DXS_OBJECT_RESOURCE
				      ? description->storage.drm_device
				      : 0,
	};
	object_unref(object);
	return SIZED_WRITE(dxs_handle_info, info, &ours);
}

/* An object can reach a process several times over, but its shared page is always the same file. */
static dxs_result identify(dxs_handle handle, struct stat *page)
{
	struct object *object;

	TRY(find_object(handle, &object));
	const dxs_result result =
		fstat(object->page.fd, page) == 0 ? DXS_OK : fail_errno("fstat of the shared page");
	object_unref(object);
	return result;
}

dxs_result dxs_handle_compare(dxs_handle first, dxs_handle second)
{
	NOT_CANCELLABLE;
	struct stat a, b;

	TRY(identify(first, &a));
	TRY(identify(second, &b));
	return a.st_dev == b.st_dev && a.st_ino == b.st_ino ? DXS_OK : DXS_FALSE;
}
