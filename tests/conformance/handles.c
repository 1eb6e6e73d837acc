/* SPDX-License-Identifier: MIT */
/* NT handles, and what the three ways of opening have in common. */
#include "tests/conformance/conformance.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

static const struct way {
	const char *title;
	uint32_t misc;
	enum action share, open;
} ways[] = {
	{ "HND-7 HND-8 HND-15 HND-17 HND-18 by legacy handle", SHARED, GET_LEGACY, OPEN_LEGACY },
	{ "HND-7 HND-8 HND-15 HND-17 HND-18 by NT handle", NT_PLAIN, SHARE, OPEN },
	{ "HND-7 HND-8 HND-15 HND-17 HND-18 by name", NT_PLAIN, SHARE, OPEN_NAME },
};

static dxs_result open_as(enum action open, enum dxs_interface as, struct dxs_resource **resource)
{
	if (open == OPEN_NAME)
		return dxs_resource_open_by_name(self.device, "x", DXS_GENERIC_ALL, as, NULL,
						 resource);
	if (open == OPEN)
		return dxs_resource_open(self.device, self.handle, as, resource);
	return dxs_resource_open_legacy(self.device, self.handle, as, resource);
}

static dxs_result comes_from(const struct step *step)
{
	ck_assert_uint_eq(own_info().drm_device, step->value);
	return DXS_OK;
}

CASE_EACH(ways, NEEDS_NOTHING)
{
	const struct way *way = &ways[_i];
	struct dxs_device_info device = { .struct_size = sizeof(device) };
	struct dxs_resource *first, *second;

	actors_start(B);
	act(A, CREATE, way->misc);
	act(A, way->share, .name = "x");

	assert_ok(open_as(way->open, DXS_INTERFACE_RESOURCE, &first));
	assert_ok(open_as(way->open, DXS_INTERFACE_TEXTURE2D, &second));
	ck_assert(first != second && first != self.resource && second != self.resource);
	test_fill(first, 1);
	dxs_resource_destroy(first);
	test_expect(second, 1);
	dxs_resource_destroy(second);

	assert_result(open_as(way->open, DXS_INTERFACE_TEXTURE2D, NULL), DXS_FALSE);
	assert_result(open_as(way->open, DXS_INTERFACE_BUFFER, NULL), DXS_E_NOINTERFACE);
	assert_result(open_as(way->open, DXS_INTERFACE_BUFFER, &first), DXS_E_NOINTERFACE);
	ck_assert_ptr_null(first);

	assert_ok(dxs_device_get_info(self.device, &device));
	act(B, TAKE_HANDLE);
	act(B, way->open, .name = "x");
	act(B, EXPECT, 1);
	act(B, CALL, device.drm_device, .function = comes_from);
}

CASE("HND-18 a device on another GPU opens it", NEEDS_VM | NEEDS_DMABUF)
{
	struct dxs_device_options options = { sizeof(options), .backend = DXS_BACKEND_DUMB };
	struct dxs_device_info info = { .struct_size = sizeof(info) };

	actors_start(B);
	act(B, CREATE, NT_PLAIN);
	act(B, FILL, 1);
	act(B, SHARE, .name = "x");
	act(A, OPEN_NAME, .name = "x");

	const uint64_t source = own_info().drm_device;
	assert_ok(dxs_device_get_info(self.device, &info));
	options.path = strcmp(info.driver, "virtio_gpu") != 0 ? "/dev/dri/card1" : vgem_node();
	act(A, DESTROY_DEVICE);
	assert_ok(dxs_device_create(&options, &self.device));
	assert_ok(dxs_device_get_info(self.device, &info));
	ck_assert_uint_ne(info.drm_device, source);
	act(A, OPEN_NAME, .name = "x");
	act(A, CALL, source, .function = comes_from);
	act(A, EXPECT, 1);
}

#define OFFERS(name) (1U << DXS_INTERFACE_##name)
#define EIGHT_WIDE .width = 8, .format = DXS_FORMAT_R8G8B8A8_UNORM

CASE("HND-17 the interfaces of each kind of resource", NEEDS_NOTHING)
{
	static const struct {
		unsigned offers;
		struct dxs_resource_desc desc;
	} kinds[] = {
		{ OFFERS(BUFFER), { .dimension = DXS_DIMENSION_BUFFER, .width = 8 } },
		{ OFFERS(TEXTURE1D) | OFFERS(SURFACE),
		  { .dimension = DXS_DIMENSION_TEXTURE1D, EIGHT_WIDE, .mip_levels = 1 } },
		{ OFFERS(TEXTURE2D) | OFFERS(SURFACE),
		  { EIGHT_WIDE, .height = 8, .mip_levels = 1 } },
		{ OFFERS(TEXTURE2D), { EIGHT_WIDE, .height = 8, .mip_levels = 2 } },
		{ OFFERS(TEXTURE3D),
		  { .dimension = DXS_DIMENSION_TEXTURE3D, EIGHT_WIDE, .height = 2, .depth = 2 } },
	};

	actors_start(B);
	act(A, MAKE_DEVICE, EXTENDED);
	act(B, MAKE_DEVICE, EXTENDED);
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		const unsigned offers = kinds[i].offers | OFFERS(RESOURCE);

		act(A, CREATE, NT_PLAIN, .desc = &kinds[i].desc);
		hand_over(B);
		for (int as = 0; as <= DXS_INTERFACE_KEYED_MUTEX + 1; as++)
			act(B, OPEN, .as = as,
			    .gives = offers >> as & 1 ? DXS_OK : DXS_E_NOINTERFACE);
	}
}

CASE("HND-11 an NT handle alone keeps the resource and its mutex", NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	act(B, ACQUIRE);
	act(B, FILL, 1);
	act(B, RELEASE, 7);
	act(B, SHARE);
	act(B, DESTROY);
	act(B, DESTROY_DEVICE);
	act(B, GIVE_HANDLE);
	act(B, DIE);
	act(A, OPEN);
	act(A, ACQUIRE, 7);
	act(A, EXPECT, 1);
}

CASE("HND-13 a resource's handle is created once", NEEDS_NOTHING)
{
	actors_start(B);
	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "a\\b\\c", .gives = INVALID_CALL);
	act(B, hand_over(B));
	act(A, SHARE, .gives = INVALID_CALL, .words = "once");
	act(B, SHARE, .name = "x", .gives = INVALID_CALL, .words = "once");
	act(A, CLOSE);
	act(B, CLOSE);
	act(A, SHARE, .gives = INVALID_CALL, .words = "once");
}

CASE("HND-14 a closed handle is dead, and what it opened is not", NEEDS_NOTHING)
{
	actors_start(B);
	act(A, CREATE, NT_PLAIN);
	act(B, hand_over(B));
	act(A, CLOSE);
	act(B, CLOSE);
	act(A, FILL, 1);
	act(B, EXPECT, 1);

	const dxs_handle closed = self.handle;
	act(A, CREATE, NT_PLAIN);
	act(A, SHARE);
	self.handle = closed;
	act(A, OPEN, .gives = INVALID_ARG, .words = "stale");
	act(A, CLOSE, .gives = DXS_E_HANDLE);
	act(A, DUPLICATE, .gives = DXS_E_HANDLE);
}

CASE("HND-16 bad arguments to CreateSharedHandle", NEEDS_NOTHING)
{
	const struct dxs_security_attributes unsized = { 0 };

	act(A, CREATE, NT_MUTEX);
	assert_result(
		dxs_resource_create_shared_handle(self.resource, NULL, DXS_GENERIC_ALL, NULL, NULL),
		INVALID_CALL);
	assert_error(dxs_resource_create_shared_handle(self.resource, NULL, 0, NULL, &self.handle),
		     INVALID_CALL, "mask");
	act(A, SHARE, .access = DXS_ACCESS_READ | 0x40, .gives = INVALID_CALL, .words = "mask");
	act(A, SHARE, .attributes = &unsized, .gives = INVALID_CALL);
	act(A, SHARE, .attributes = GRANTING({ 9, 0, DXS_GENERIC_ALL }), .gives = INVALID_CALL,
	    .words = "trustee");
	act(A, SHARE);

	act(A, CREATE, SHARED);
	assert_result(dxs_resource_get_legacy_handle(self.resource, NULL), INVALID_ARG);
}

CASE("DOC-5 CreateSharedHandle with nothing left to make a handle of", NEEDS_NO_SANITIZER)
{
	struct rlimit usual;

	act(A, CREATE, NT_MUTEX);
	ck_assert_int_eq(getrlimit(RLIMIT_NOFILE, &usual), 0);
	ck_assert_int_eq(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 0, usual.rlim_max }), 0);
	act(A, SHARE, .name = "x", .gives = DXS_E_OUTOFMEMORY);
	ck_assert_int_eq(setrlimit(RLIMIT_NOFILE, &usual), 0);
	act(A, SHARE, .name = "x");
}

CASE("HND-22 a duplicate is a handle of its own", NEEDS_NOTHING)
{
	actors_start(B);
	act(A, CREATE, NT_PLAIN);
	act(A, SHARE);

	const dxs_handle source = self.handle;
	act(A, DUPLICATE, DXS_DUPLICATE_SAME_ACCESS, .access = DXS_ACCESS_READ);
	ck_assert_uint_ne(self.handle, source);
	assert_ok(dxs_handle_close(source));
	act(B, TAKE_HANDLE);
	act(B, OPEN);
	act(B, FILL, 1);
	act(A, EXPECT, 1);
}

CASE("HND-22 rights shrink and never grow", NEEDS_NOTHING)
{
	actors_start(B);
	act(A, CREATE, NT_PLAIN);
	act(A, SHARE);
	act(A, DUPLICATE, .access = DXS_ACCESS_READ);
	act(B, TAKE_HANDLE);
	act(B, DUPLICATE, .access = DXS_GENERIC_ALL, .gives = DENIED);
	act(B, DUPLICATE, DXS_DUPLICATE_SAME_ACCESS, .access = DXS_GENERIC_ALL);
	act(B, OPEN);
	act(B, MAP, .access = DXS_ACCESS_READ);
	act(B, MAP, .access = DXS_ACCESS_WRITE, .gives = DENIED);
}

CASE("HND-22 CLOSE_SOURCE closes the source, even on failure", NEEDS_NOTHING)
{
	act(A, CREATE, NT_PLAIN);
	act(A, SHARE, .name = "x", .access = DXS_ACCESS_READ);

	const dxs_handle source = self.handle;
	act(A, DUPLICATE, DXS_DUPLICATE_CLOSE_SOURCE | DXS_DUPLICATE_SAME_ACCESS);
	assert_result(dxs_handle_close(source), DXS_E_HANDLE);
	act(A, OPEN_NAME, .name = "x", .access = DXS_ACCESS_READ);
	act(A, DUPLICATE, DXS_DUPLICATE_CLOSE_SOURCE, .gives = DENIED);
	act(A, CLOSE, .gives = DXS_E_HANDLE);
	act(A, OPEN_NAME, .name = "x", .access = DXS_ACCESS_READ, .gives = INVALID_ARG);
}

CASE("HND-22 a handle as one descriptor keeps its rights and its name", NEEDS_NOTHING)
{
	int fd;

	actors_start(B);
	act(A, CREATE, NT_PLAIN);
	act(A, FILL, 1);
	act(A, SHARE, .name = "x");
	act(A, DUPLICATE, DXS_DUPLICATE_CLOSE_SOURCE, .access = DXS_ACCESS_READ);
	assert_ok(dxs_handle_export_fd(self.handle, &fd));
	ck_assert_int_eq(fcntl(fd, F_GETFD), FD_CLOEXEC);
	act(A, CLOSE);
	act(A, DESTROY);
	act(B, CREATE, NT_PLAIN);
	act(B, SHARE, .name = "x", TAKEN);

	assert_ok(dxs_handle_import_fd(fd, &self.handle));
	close(fd);
	act(A, OPEN);
	act(A, MAP, .access = DXS_ACCESS_WRITE, .gives = DENIED);
	act(B, OPEN_NAME, .name = "x");
	act(B, EXPECT, 1);
}
