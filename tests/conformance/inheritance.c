/* SPDX-License-Identifier: MIT */
/* Handles as numbers on the command line of another program, which is this one started afresh. */
#include "tests/conformance/conformance.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define HANDLES "DXS_TEST_OPEN_HANDLES"

/* Passes the mutex from key turn to the next, to prove which resource the number opened. */
static const char *try_number(struct dxs_device *device, dxs_handle handle, uint64_t *turn)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };
	struct dxs_resource *resource;
	dxs_result result = (handle >> 30 ? dxs_resource_open_legacy : dxs_resource_open)(
		device, handle, DXS_INTERFACE_TEXTURE2D, &resource);

	if (result == DXS_OK)
		result = dxs_mutex_acquire(resource, *turn, 0);
	if (result == DXS_OK)
		result = dxs_mutex_release(resource, ++*turn);
	if (result == DXS_OK)
		result = dxs_resource_get_info(resource, &info);
	if (result != DXS_OK)
		return dxs_result_name(result);
	return info.access & DXS_ACCESS_WRITE ? "writes" : "reads";
}

__attribute__((constructor)) static void be_the_other_program(void)
{
	/* It allocates nothing, so it need not wait for Mesa to load. */
	const struct dxs_device_options options = { .struct_size = sizeof(options),
						    .backend = DXS_BACKEND_MEMFD };
	char *numbers = getenv(HANDLES);
	struct dxs_device *device;
	uint64_t turn = 0;

	if (!numbers)
		return;
	if (dxs_device_create(&options, &device) != DXS_OK)
		_exit(1);
	while (*numbers)
		dprintf(STDOUT_FILENO, "%s;",
			try_number(device, strtoul(numbers, &numbers, 0), &turn));
	_exit(0);
}

/* Runs it through the shell, so an inherited handle has to outlast a program that ignores it. */
static void expect_other_program(const dxs_handle *handles, size_t count, const char *expected)
{
	char program[PATH_MAX], command[256] = HANDLES "='", output[256] = "";

	ck_assert_ptr_nonnull(realpath("/proc/self/exe", program));
	setenv("PROGRAM", program, 1);
	unsetenv("DXS_TEST_BACKEND");
	for (size_t i = 0; i < count; i++)
		snprintf(strchr(command, '\0'), 16, " %#x", handles[i]);
	snprintf(strchr(command, '\0'), 16, "' \"$PROGRAM\"");

	FILE *child = popen(command, "re");
	ck_assert_ptr_nonnull(child);
	ck_assert_ptr_nonnull(fgets(output, sizeof(output), child));
	ck_assert_int_eq(pclose(child), 0);
	ck_assert_str_eq(output, expected);
}

static dxs_handle duplicate(uint32_t access, uint32_t options)
{
	dxs_handle handle;

	assert_ok(dxs_handle_duplicate(self.handle, access, options, &handle));
	return handle;
}

static const struct dxs_security_attributes inheritable = { .struct_size = sizeof(inheritable),
							    .inherit = 1 };

CASE("HND-1 HND-9 a legacy handle typed as a number", NEEDS_NOTHING)
{
	dxs_handle handles[2];

	for (size_t i = 0; i < ARRAY_SIZE(handles); i++) {
		act(A, CREATE, KEYED);
		act(A, GET_LEGACY);
		handles[i] = self.handle;
	}
	expect_other_program(handles, ARRAY_SIZE(handles), "E_INVALIDARG;writes;");
	act(A, ACQUIRE, 1);
}

CASE("HND-23 only an inheritable handle reaches a child", NEEDS_NOTHING)
{
	const struct dxs_security_attributes plain = { .struct_size = sizeof(plain) };
	const struct dxs_security_attributes *const attributes[] = { NULL, &plain, &inheritable };
	dxs_handle handles[ARRAY_SIZE(attributes)];

	for (size_t i = 0; i < ARRAY_SIZE(attributes); i++) {
		act(A, CREATE, NT_MUTEX);
		act(A, SHARE, .attributes = attributes[i]);
		handles[i] = self.handle;
	}
	expect_other_program(handles, ARRAY_SIZE(handles), "E_INVALIDARG;E_INVALIDARG;writes;");
	act(A, ACQUIRE, 1);
}

CASE("HND-22 HND-23 each duplicate is inheritable or not by itself", NEEDS_NOTHING)
{
	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "x", .attributes = &inheritable);

	const dxs_handle handles[] = {
		self.handle,
		duplicate(0, DXS_DUPLICATE_SAME_ACCESS),
		duplicate(0, DXS_DUPLICATE_SAME_ACCESS | DXS_DUPLICATE_INHERIT),
		duplicate(DXS_ACCESS_READ, DXS_DUPLICATE_INHERIT),
	};
	act(A, CLOSE);
	expect_other_program(handles, ARRAY_SIZE(handles),
			     "E_INVALIDARG;E_INVALIDARG;writes;reads;");
	act(A, ACQUIRE, 2);
}

CASE("HND-23 NAM-2 an inherited handle keeps the name", NEEDS_NO_SANITIZER)
{
	act(A, CREATE, NT_PLAIN);
	act(A, FILL, 1);
	act(A, SHARE, .name = "x", .attributes = &inheritable);
	actors_start(B);
	act(A, CLOSE);
	act(A, CREATE, NT_PLAIN);
	act(A, SHARE, .name = "x", TAKEN);
	act(B, DUPLICATE, DXS_DUPLICATE_SAME_ACCESS | DXS_DUPLICATE_CLOSE_SOURCE);
	act(A, OPEN_NAME, .name = "x");
	act(A, EXPECT, 1);
	act(B, CLOSE);
	act(A, OPEN_NAME, .name = "x", NOT_FOUND);
}
