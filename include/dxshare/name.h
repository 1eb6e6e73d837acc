/* SPDX-License-Identifier: MIT */
/* Names: opening by name, listing, encodings and private namespaces. */
#ifndef DXSHARE_NAME_H
#define DXSHARE_NAME_H

#include <dxshare/handle.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dxs_namespace;

/* A name has at most DXS_MAX_NAME_UNITS UTF-16 units, and so always fits DXS_NAME_SIZE bytes. */
#define DXS_MAX_NAME_UNITS 260U
#define DXS_NAME_SIZE 781U

/* Refuse the name unless dxs_open_options.publisher published it. */
#define DXS_OPEN_REQUIRE_PUBLISHER 0x1U
/* Keep looking for the name until the timeout, and then give DXS_ERROR_NOT_FOUND. */
#define DXS_OPEN_WAIT 0x2U

struct dxs_open_options {
	uint32_t struct_size;
	uint32_t flags;	     /* DXS_OPEN_* */
	uint32_t publisher;  /* a user id */
	uint32_t timeout_ms; /* for the peer to answer; 0 means the device's */
};

/* The parts of the table that a listing or a watch covers. */
#define DXS_SCOPE_LOCAL 0x1U
#define DXS_SCOPE_GLOBAL 0x2U
#define DXS_SCOPE_LEGACY 0x4U
#define DXS_SCOPE_ALL (DXS_SCOPE_LOCAL | DXS_SCOPE_GLOBAL | DXS_SCOPE_LEGACY)

enum dxs_object_type {
	DXS_OBJECT_RESOURCE = 1,
	DXS_OBJECT_FENCE = 2,
	DXS_OBJECT_SWAPCHAIN = 3,
};

/* Filled by the library, which may add members at the end. */
struct dxs_name_info {
	uint32_t struct_size;
	uint32_t type;	    /* enum dxs_object_type */
	uint32_t publisher; /* a user id */
	dxs_handle legacy;  /* non-zero for a legacy handle, whose name is "" */
	const char *name;   /* valid UTF-8, as it would be opened: "x" or "Global\\x" */
};

typedef void (*dxs_name_callback)(void *data, const struct dxs_name_info *info);

#define DXS_BOUNDARY_USER 0x1U
#define DXS_BOUNDARY_GROUP 0x2U

/* A process is inside if it is the user and is in the group, as far as flags asks for each. */
struct dxs_boundary {
	uint32_t struct_size;
	uint32_t flags; /* DXS_BOUNDARY_* */
	uint32_t user;
	uint32_t group;
	const char *name;
};

/* OpenSharedResourceByName. options may be NULL. A NULL resource only validates: DXS_FALSE. */
DXS_API dxs_result dxs_resource_open_by_name(struct dxs_device *device, const char *name,
					     uint32_t access, enum dxs_interface expected,
					     const struct dxs_open_options *options,
					     struct dxs_resource **resource);

/*
 * DXS_OK while the name that the resource was opened by still means it. DXS_ERROR_NOT_FOUND if
 * that name has gone, and DXS_ERROR_NAME_ALREADY_EXISTS if it means another object. Never blocks.
 */
DXS_API dxs_result dxs_resource_check_name(struct dxs_resource *resource);

/* Calls back for each live name, without asking any peer. The callback may use the library. */
DXS_API dxs_result dxs_name_enumerate(struct dxs_device *device, uint32_t scopes,
				      dxs_name_callback callback, void *data);

/* prefix, which may be NULL, and then 128 random bits in hexadecimal. */
DXS_API dxs_result dxs_name_generate(const char *prefix, char name[DXS_NAME_SIZE]);

DXS_API dxs_result dxs_name_from_utf16(const uint16_t *utf16, char name[DXS_NAME_SIZE]);
DXS_API dxs_result dxs_name_from_wide(const wchar_t *wide, char name[DXS_NAME_SIZE]);

/* Until it is closed, "alias\\x" names x in the namespace throughout this process. */
DXS_API dxs_result dxs_namespace_create(struct dxs_device *device,
					const struct dxs_security_attributes *attributes,
					const struct dxs_boundary *boundary, const char *alias,
					struct dxs_namespace **ns);
DXS_API dxs_result dxs_namespace_open(struct dxs_device *device,
				      const struct dxs_boundary *boundary, const char *alias,
				      struct dxs_namespace **ns);
DXS_API void dxs_namespace_close(struct dxs_namespace *ns);

#ifdef __cplusplus
}
#endif

#endif
