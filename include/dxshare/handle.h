/* SPDX-License-Identifier: MIT */
/* NT handles, and who may open what they name. */
#ifndef DXSHARE_HANDLE_H
#define DXSHARE_HANDLE_H

#include <dxshare/resource.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Never 0. NT handles have bits 30 and 31 clear; legacy handles have one of them set. */
typedef uint32_t dxs_handle;

enum dxs_trustee {
	DXS_TRUSTEE_OWNER = 1, /* the publisher's user */
	DXS_TRUSTEE_USER = 2,
	DXS_TRUSTEE_GROUP = 3,
	DXS_TRUSTEE_EVERYONE = 4,
};

#define DXS_MAX_GRANTS 32U

struct dxs_grant {
	uint32_t trustee; /* enum dxs_trustee */
	uint32_t id;	  /* of the user or the group */
	uint32_t access;
};

struct dxs_security_attributes {
	uint32_t struct_size;
	uint32_t inherit; /* non-zero: children keep the handle, and its value, across exec */
	uint32_t grant_count;
	uint32_t reserved;
	/* NULL admits the publisher's user only. A list admits those in it, and nobody else. */
	const struct dxs_grant *grants;
};

/* What an opener expects to get. */
enum dxs_interface {
	DXS_INTERFACE_RESOURCE = 0, /* any resource */
	DXS_INTERFACE_BUFFER = 1,
	DXS_INTERFACE_TEXTURE1D = 2,
	DXS_INTERFACE_TEXTURE2D = 3,
	DXS_INTERFACE_TEXTURE3D = 4,
	DXS_INTERFACE_SURFACE = 5,     /* a 1D or 2D texture with one subresource */
	DXS_INTERFACE_KEYED_MUTEX = 6, /* any resource that has one */
};

#define DXS_DUPLICATE_CLOSE_SOURCE 0x1U
#define DXS_DUPLICATE_SAME_ACCESS 0x2U
#define DXS_DUPLICATE_INHERIT 0x100U

/* Inheritable and exported handles that one user can have at a time. */
#define DXS_MAX_PARKED_HANDLES 64U

/* CreateSharedHandle. attributes and name may be NULL. */
DXS_API dxs_result dxs_resource_create_shared_handle(
	struct dxs_resource *resource, const struct dxs_security_attributes *attributes,
	uint32_t access, const char *name, dxs_handle *handle);

/* OpenSharedResource1. A NULL resource only validates, and gives DXS_FALSE. */
DXS_API dxs_result dxs_resource_open(struct dxs_device *device, dxs_handle handle,
				     enum dxs_interface expected, struct dxs_resource **resource);

/* CloseHandle. */
DXS_API dxs_result dxs_handle_close(dxs_handle handle);

/* DuplicateHandle, within this process. options is DXS_DUPLICATE_* flags. */
DXS_API dxs_result dxs_handle_duplicate(dxs_handle source, uint32_t access, uint32_t options,
					dxs_handle *duplicate);

struct dxs_handle_info {
	uint32_t struct_size;
	uint32_t type;	     /* enum dxs_object_type */
	uint64_t drm_device; /* dev_t of the node that a resource came from, or 0 */
};

/* What an NT or a legacy handle stands for, even if the device could not open it. */
DXS_API dxs_result dxs_handle_get_info(struct dxs_device *device, dxs_handle handle,
				       struct dxs_handle_info *info);

/* CompareObjectHandles: DXS_OK if two NT handles stand for one object, and DXS_FALSE if not. */
DXS_API dxs_result dxs_handle_compare(dxs_handle first, dxs_handle second);

/* Gives a duplicate to whoever calls dxs_handle_receive() at the other end of a Unix socket. */
DXS_API dxs_result dxs_handle_send(int socket_fd, dxs_handle handle, uint32_t timeout_ms);
DXS_API dxs_result dxs_handle_receive(int socket_fd, uint32_t timeout_ms, dxs_handle *handle);

/* A duplicate as one descriptor, for D-Bus or Wayland, and back. Close it once it has arrived. */
DXS_API dxs_result dxs_handle_export_fd(dxs_handle handle, int *fd);
DXS_API dxs_result dxs_handle_import_fd(int fd, dxs_handle *handle);

#ifdef __cplusplus
}
#endif

#endif
