/* SPDX-License-Identifier: MIT */
/* What can be done with an NT handle, whatever it stands for. */
#include "lib/arguments.h"
#include "lib/sharing/handle-table.h"
#include "util/clock.h"

#define DUPLICATE_OPTIONS                                                                          \
	(DXS_DUPLICATE_CLOSE_SOURCE | DXS_DUPLICATE_SAME_ACCESS | DXS_DUPLICATE_INHERIT)

dxs_result dxs_handle_close(dxs_handle handle)
{
	NOT_CANCELLABLE;
	struct handle_target target;

	TRY(handle_table_get(handle, true, DXS_E_HANDLE, &target));
	handle_target_finish(&target);
	return DXS_OK;
}

static dxs_result duplicate_target(struct handle_target *target, uint32_t access, uint32_t options,
				   dxs_handle *duplicate)
{
	uint32_t rights = target->rights;

	/* Closing the source is a complete job in itself. */
	if (!duplicate && (options & DXS_DUPLICATE_CLOSE_SOURCE))
		return DXS_OK;
	REQUIRE(duplicate);
	if (!(options & DXS_DUPLICATE_SAME_ACCESS))
		TRY(rights_from_mask(access, DXS_E_INVALIDARG, &rights));
	if (rights & ~target->rights)
		return fail(DXS_E_ACCESSDENIED,
			    "a duplicate cannot have rights that its source lacks");
	target->rights = rights;
	return handle_table_insert(target, options & DXS_DUPLICATE_INHERIT, duplicate);
}

dxs_result dxs_handle_duplicate(dxs_handle source, uint32_t access, uint32_t options,
				dxs_handle *duplicate)
{
	NOT_CANCELLABLE;
	struct handle_target target;

	CLEAR(duplicate);
	if (options & ~DUPLICATE_OPTIONS)
		return fail(DXS_E_INVALIDARG, "the duplicate options %#x are unknown", options);
	TRY(handle_table_get(source, options & DXS_DUPLICATE_CLOSE_SOURCE, DXS_E_HANDLE, &target));

	const dxs_result result = duplicate_target(&target, access, options, duplicate);
	handle_target_finish(&target);
	return result;
}

static void finish_cancelled(void *target)
{
	handle_target_finish(target);
}

dxs_result dxs_handle_send(int socket_fd, dxs_handle handle, uint32_t timeout_ms)
{
	CANCELLATION_POINT;
	struct handle_target target;
	struct share share;

	TRY(handle_table_get(handle, false, DXS_E_HANDLE, &target));
	handle_target_get_share(&target, &share);
	const dxs_result result = share_send(
		socket_fd, &share, deadline_in(timeout_ms),
		(struct cancellation){ CALLER_IS_CANCELLABLE, finish_cancelled, &target });
	handle_target_finish(&target);
	return result;
}

dxs_result dxs_handle_export_fd(dxs_handle handle, int *fd)
{
	NOT_CANCELLABLE;
	struct handle_target target;
	struct share share;

	REQUIRE(fd);
	*fd = -1;
	TRY(handle_table_get(handle, false, DXS_E_HANDLE, &target));
	handle_target_get_share(&target, &share);
	const dxs_result result = share_park(&share, fd);
	handle_target_finish(&target);
	return result;
}

static dxs_result insert_share(struct share *share, dxs_handle *handle)
{
	struct handle_target target;

	TRY(handle_target_from_share(share, &target));
	return handle_table_insert(&target, false, handle);
}

dxs_result dxs_handle_receive(int socket_fd, uint32_t timeout_ms, dxs_handle *handle)
{
	CANCELLATION_POINT;
	struct share share;

	REQUIRE(handle);
	*handle = 0;
	TRY(share_receive(socket_fd, deadline_in(timeout_ms), CALLER_IS_CANCELLABLE, &share));
	return insert_share(&share, handle);
}

dxs_result dxs_handle_import_fd(int fd, dxs_handle *handle)
{
	NOT_CANCELLABLE;
	struct share share;

	REQUIRE(handle);
	*handle = 0;
	TRY(share_peek(fd, &share));
	return insert_share(&share, handle);
}
