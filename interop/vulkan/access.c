/* SPDX-License-Identifier: MIT */
/* Taking turns with an image: begin and end, and the keyed mutex around them. */
#include "interop/common/deadline.h"
#include "interop/vulkan/implicit.h"
#include "interop/vulkan/import.h"

#include <linux/sync_file.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

static bool has_semaphores(const struct dxs_vulkan_image *image)
{
	return image->info.features & DXS_VULKAN_FEATURE_SYNC_FD;
}

static dxs_result wait_on_cpu(const struct dxs_vulkan_image *image, int sync_file, int64_t deadline)
{
	dxs_result result = DXS_OK;

	if (sync_file >= 0)
		result = wait_for_last_user(sync_file, POLLIN, deadline);
	/* DMA_BUF_IOCTL_SYNC would wait for the buffer's own fences too, but with no timeout. */
	for (uint32_t i = 0; result == DXS_OK && i < image->mapping_count; i++) {
		if (image->mappings[i].dmabuf >= 0)
			result = wait_for_last_user(image->mappings[i].dmabuf,
						    image->writes ? POLLOUT : POLLIN, deadline);
	}
	return result;
}

static dxs_result begin_locked(struct dxs_vulkan_image *image, int sync_file, VkImageLayout layout,
			       int64_t deadline)
{
	if (image->state != IMAGE_OUTSIDE)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_INVALID_CALL,
				  "the image has not been released since it was last acquired");

	dxs_result result = transfers_reserve(&image->transfers, timeout_until(deadline));
	if (result == DXS_OK && !has_semaphores(image)) {
		result = wait_on_cpu(image, sync_file, deadline);
		sync_file = -1;
	}
	if (result == DXS_OK)
		result = host_begin(image);
	if (result != DXS_OK)
		return result;

	result = transfer_in(&image->transfers, image->info.image, layout, sync_file);
	if (result == DXS_OK)
		image->state = IMAGE_OURS;
	else
		host_end(image);
	return result;
}

static dxs_result begin(struct dxs_vulkan_image *image, int sync_file, VkImageLayout layout,
			int64_t deadline)
{
	pthread_mutex_lock(&image->lock);
	dxs_result result = begin_locked(image, sync_file, layout, deadline);
	pthread_mutex_unlock(&image->lock);
	return result;
}

/* Leaves the image IMAGE_LEAVING, so that whatever fails from here on can be tried again. */
static dxs_result end_locked(struct dxs_vulkan_image *image, VkImageLayout layout, int *sync_file)
{
	dxs_result result;

	*sync_file = -1;
	if (image->state == IMAGE_OUTSIDE)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_INVALID_CALL,
				  "the image has not been acquired");
	if (image->state == IMAGE_OURS) {
		result = transfer_out(&image->transfers, image->info.image, layout,
				      has_semaphores(image));
		if (result != DXS_OK)
			return result;
		image->state = IMAGE_LEAVING;
		if (transfer_out_export(&image->transfers, sync_file))
			return DXS_OK;
	}
	result = transfer_out_wait(&image->transfers);
	return result == DXS_OK ? host_end(image) : result;
}

dxs_result check_layout(VkImageLayout layout)
{
	if (layout == VK_IMAGE_LAYOUT_UNDEFINED || layout == VK_IMAGE_LAYOUT_PREINITIALIZED)
		return report_invalid("a shared image is never in the undefined or preinitialized "
				      "layout, which would discard its contents");
	return DXS_OK;
}

static dxs_result begin_after(struct dxs_vulkan_image *image, int sync_file, VkImageLayout layout,
			      int64_t deadline)
{
	struct sync_file_info info = { 0 };

	if (sync_file != -1 && ioctl(sync_file, SYNC_IOC_FILE_INFO, &info) < 0)
		return report_invalid("descriptor %d is not a sync_file", sync_file);
	/* As an acquire does: log the lost frame, and keep its error from our own submissions. */
	if (info.status < 0)
		dxs_report(DXS_FAULT_SYSTEM, DXS_ERROR_DEVICE_REMOVED,
			   "the GPU work of the image's last user ended in an error");
	return begin(image, info.status ? -1 : sync_file, layout, deadline);
}

dxs_result dxs_vulkan_image_begin(struct dxs_vulkan_image *image, int sync_file,
				  VkImageLayout layout, uint32_t timeout_ms)
{
	const int64_t deadline = deadline_after(timeout_ms);

	if (!image)
		return report_null();
	dxs_result result = check_layout(layout);
	if (result != DXS_OK)
		return result;
	if (sync_file != DXS_SYNC_IMPLICIT)
		return begin_after(image, sync_file, layout, deadline);

	result = implicit_get_fence(image, deadline, &sync_file);
	if (result == DXS_OK)
		result = begin_after(image, sync_file, layout, deadline);
	if (sync_file >= 0)
		close(sync_file);
	return result;
}

dxs_result dxs_vulkan_image_end(struct dxs_vulkan_image *image, VkImageLayout layout,
				int *sync_file)
{
	if (sync_file)
		*sync_file = -1;
	if (!image || !sync_file)
		return report_null();
	dxs_result result = check_layout(layout);
	if (result != DXS_OK)
		return result;

	pthread_mutex_lock(&image->lock);
	result = end_locked(image, layout, sync_file);
	if (result == DXS_OK)
		image->state = IMAGE_OUTSIDE;
	pthread_mutex_unlock(&image->lock);
	return result;
}

dxs_result dxs_vulkan_image_end_implicit(struct dxs_vulkan_image *image, VkImageLayout layout)
{
	int sync_file;

	if (!image)
		return report_null();
	dxs_result result = check_layout(layout);
	if (result != DXS_OK)
		return result;

	pthread_mutex_lock(&image->lock);
	result = end_locked(image, layout, &sync_file);
	if (sync_file >= 0) {
		if (!implicit_add_fence(image, sync_file))
			result = transfer_out_wait(&image->transfers);
		close(sync_file);
	}
	if (result == DXS_OK)
		image->state = IMAGE_OUTSIDE;
	pthread_mutex_unlock(&image->lock);
	return result;
}

dxs_result dxs_vulkan_image_acquire(struct dxs_vulkan_image *image, uint64_t key,
				    VkImageLayout layout, uint32_t timeout_ms)
{
	const int64_t deadline = deadline_after(timeout_ms);
	int sync_file = -1;

	if (!image)
		return report_null();
	dxs_result result = check_layout(layout);
	if (result == DXS_OK)
		result = has_semaphores(image)
				 ? dxs_mutex_acquire_fenced(image->resource, key, timeout_ms,
							    &sync_file)
				 : dxs_mutex_acquire(image->resource, key, timeout_ms);
	if (result != DXS_OK)
		return result;

	result = begin(image, sync_file, layout, deadline);
	/* As it was found, so that a failure neither grants the mutex nor loses the frame. */
	if (result != DXS_OK)
		dxs_mutex_release_fenced(image->resource, key, sync_file);
	if (sync_file >= 0)
		close(sync_file);
	return result;
}

dxs_result dxs_vulkan_image_release(struct dxs_vulkan_image *image, uint64_t key,
				    VkImageLayout layout)
{
	int sync_file;

	if (!image)
		return report_null();
	const enum dxs_mutex_state mutex = dxs_mutex_get_state(image->resource, NULL);
	if (mutex == DXS_MUTEX_NONE)
		return dxs_report(DXS_FAULT_CALLER, DXS_E_NOINTERFACE,
				  "the image's resource has no keyed mutex");
	if (mutex != DXS_MUTEX_HELD)
		return dxs_report(DXS_FAULT_CALLER, DXS_ERROR_INVALID_CALL,
				  "the image's resource does not hold the keyed mutex");
	dxs_result result = check_layout(layout);
	if (result != DXS_OK)
		return result;

	pthread_mutex_lock(&image->lock);
	result = end_locked(image, layout, &sync_file);
	if (result == DXS_OK)
		result = dxs_mutex_release_fenced(image->resource, key, sync_file);
	if (result == DXS_OK)
		image->state = IMAGE_OUTSIDE;
	pthread_mutex_unlock(&image->lock);
	if (sync_file >= 0)
		close(sync_file);
	return result;
}
