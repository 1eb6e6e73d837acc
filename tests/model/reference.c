/* SPDX-License-Identifier: MIT */
/*
 * Random sequences of calls, each result compared with a small reference model. $DXS_TEST_SEED
 * picks the sequences, and $DXS_TEST_STEPS their length.
 */
#include "tests/support/support.h"

#include <stdbool.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#define SLOTS 6
#define SEQUENCES 8

static const char *const names[] = { NULL, "a", "A", "Global\\a" };

/* What is shared. */
struct thing {
	uint32_t misc;
	bool handle_made, abandoned;
	size_t name;
	dxs_handle legacy;
	const struct object *holder;
	uint64_t key;
	uint32_t pixels;
};

static struct object {
	struct dxs_resource *real;
	struct thing *thing;
	uint32_t rights;
} objects[SLOTS];

/* thing is NULL once it is closed, and real is then a stale value. */
static struct handle {
	struct thing *thing;
	dxs_handle real;
	uint32_t rights;
} handles[SLOTS];

static struct thing *things;
static size_t thing_count;
static struct dxs_device *devices[2];
static int sockets[2];
static unsigned seed;
static long step;

static size_t pick(size_t count)
{
	return (size_t)rand_r(&seed) % count;
}

static uint32_t pick_rights(void)
{
	return pick(3) ? DXS_ACCESS_READ_WRITE : DXS_ACCESS_READ;
}

/* True if the call succeeded. */
static bool agree(const char *call, dxs_result got, dxs_result modelled)
{
	if (got != modelled)
		ck_abort_msg("step %ld: %s gave %s, and the model %s; last error: %s", step, call,
			     dxs_result_name(got), dxs_result_name(modelled), dxs_last_error());
	return got == DXS_OK;
}
#define AGREE(call, modelled) agree(#call, call, modelled)

static const struct handle *handle_named(size_t name)
{
	for (size_t i = 0; name && i < SLOTS; i++) {
		if (handles[i].thing && handles[i].thing->name == name)
			return &handles[i];
	}
	return NULL;
}

static bool has_object(const struct thing *thing)
{
	for (size_t i = 0; i < SLOTS; i++) {
		if (objects[i].thing == thing)
			return true;
	}
	return false;
}

static void destroy(struct object *object)
{
	dxs_resource_destroy(object->real);
	if (object->thing && object->thing->holder == object)
		object->thing->abandoned = true;
	*object = (struct object){ NULL, NULL, 0 };
}

static void close_handle(struct handle *handle)
{
	AGREE(dxs_handle_close(handle->real), handle->thing ? DXS_OK : DXS_E_HANDLE);
	handle->thing = NULL;
}

static void keep_handle(struct handle made)
{
	struct handle *place = &handles[pick(SLOTS)];

	close_handle(place);
	*place = made;
}

static void keep_object(struct object *place, struct object made)
{
	destroy(place);
	*place = made;
}

static void create(struct object *object, struct handle *handle)
{
	static const uint32_t kinds[] = { 0,	    DXS_MISC_SHARED, DXS_MISC_SHARED_KEYEDMUTEX,
					  NT_PLAIN, NT_MUTEX,	     NT_MUTEX };
	struct thing *thing = &things[thing_count++];

	(void)handle;
	*thing = (struct thing){ .misc = kinds[pick(ARRAY_SIZE(kinds))] };
	keep_object(object, (struct object){ test_texture(devices[pick(2)], thing->misc), thing,
					     DXS_ACCESS_READ_WRITE });
	test_fill(object->real, 0);
}

/* Rights of each name, as it was published. */
static uint32_t published[ARRAY_SIZE(names)];

static void share(struct object *object, struct handle *handle)
{
	struct thing *thing = object->thing;
	struct handle made = { thing, 0, pick_rights() };
	const size_t name = pick(ARRAY_SIZE(names));

	(void)handle;
	if (!AGREE(dxs_resource_create_shared_handle(object->real, NULL, made.rights, names[name],
						     &made.real),
		   !(thing->misc & DXS_MISC_SHARED_NTHANDLE) ? DXS_E_INVALIDARG
		   : thing->handle_made			     ? DXS_ERROR_INVALID_CALL
		   : handle_named(name)			     ? DXS_ERROR_NAME_ALREADY_EXISTS
							     : DXS_OK))
		return;
	thing->handle_made = true;
	thing->name = name;
	published[name] = made.rights;
	keep_handle(made);
}

static void duplicate(struct object *object, struct handle *handle)
{
	struct handle made = { handle->thing, 0, pick_rights() };

	(void)object;
	if (AGREE(dxs_handle_duplicate(handle->real, made.rights, 0, &made.real),
		  !handle->thing		  ? DXS_E_HANDLE
		  : made.rights & ~handle->rights ? DXS_E_ACCESSDENIED
						  : DXS_OK))
		keep_handle(made);
}

/* The source closes while the handle is on its way, which alone must keep the name. */
static void transfer(struct object *object, struct handle *handle)
{
	const dxs_result modelled = handle->thing ? DXS_OK : DXS_E_HANDLE;
	struct handle made = *handle;
	int fd = -1;

	(void)object;
	if (pick(2) ? !AGREE(dxs_handle_send(sockets[0], handle->real, 0), modelled)
		    : !AGREE(dxs_handle_export_fd(handle->real, &fd), modelled))
		return;
	close_handle(handle);
	AGREE(fd < 0 ? dxs_handle_receive(sockets[1], 0, &made.real)
		     : dxs_handle_import_fd(fd, &made.real),
	      DXS_OK);
	if (fd >= 0)
		close(fd);
	*handle = made;
}

static void open_handle(struct object *object, struct handle *handle)
{
	struct object made = { NULL, handle->thing, handle->rights };

	if (AGREE(dxs_resource_open(devices[pick(2)], handle->real, DXS_INTERFACE_TEXTURE2D,
				    &made.real),
		  handle->thing ? DXS_OK : DXS_E_INVALIDARG))
		keep_object(object, made);
}

static void open_name(struct object *object, struct handle *handle)
{
	const size_t name = pick(ARRAY_SIZE(names));
	const struct handle *holder = handle_named(name);
	struct object made = { NULL, holder ? holder->thing : NULL, pick_rights() };

	(void)handle;
	if (AGREE(dxs_resource_open_by_name(devices[pick(2)], names[name], made.rights,
					    DXS_INTERFACE_RESOURCE, NULL, &made.real),
		  !holder			   ? DXS_E_INVALIDARG
		  : made.rights & ~published[name] ? DXS_E_ACCESSDENIED
						   : DXS_OK))
		keep_object(object, made);
}

static void get_legacy(struct object *object, struct handle *handle)
{
	struct thing *thing = object->thing;
	dxs_handle got;

	(void)handle;
	if (!AGREE(dxs_resource_get_legacy_handle(object->real, &got),
		   thing->misc & DXS_MISC_SHARED_NTHANDLE ? DXS_E_INVALIDARG : DXS_OK))
		return;
	ck_assert(!got == !thing->misc && (!thing->legacy || thing->legacy == got));
	thing->legacy = got;
}

static void open_legacy(struct object *object, struct handle *handle)
{
	const size_t recent = thing_count < 2 * SLOTS ? thing_count : 2 * SLOTS;
	struct thing *thing = &things[thing_count - 1 - pick(recent)];
	struct object made = { NULL, thing, DXS_ACCESS_READ_WRITE };

	(void)handle;
	if (AGREE(dxs_resource_open_legacy(devices[pick(2)], thing->legacy, DXS_INTERFACE_RESOURCE,
					   &made.real),
		  thing->legacy && has_object(thing) ? DXS_OK : DXS_E_INVALIDARG))
		keep_object(object, made);
}

static void acquire(struct object *object, struct handle *handle)
{
	struct thing *thing = object->thing;
	const uint64_t key = (uint64_t)pick(2) << 32;

	(void)handle;
	if (AGREE(dxs_mutex_acquire(object->real, key, 0),
		  !(thing->misc & DXS_MISC_SHARED_KEYEDMUTEX) ? DXS_E_NOINTERFACE
		  : thing->abandoned			      ? DXS_WAIT_ABANDONED
		  : thing->holder == object		      ? DXS_ERROR_INVALID_CALL
		  : thing->holder || thing->key != key	      ? DXS_WAIT_TIMEOUT
							      : DXS_OK))
		thing->holder = object;
}

static void release(struct object *object, struct handle *handle)
{
	struct thing *thing = object->thing;
	const uint64_t key = (uint64_t)pick(2) << 32;

	(void)handle;
	if (!AGREE(dxs_mutex_release(object->real, key),
		   !(thing->misc & DXS_MISC_SHARED_KEYEDMUTEX)	 ? DXS_E_NOINTERFACE
		   : thing->abandoned || thing->holder != object ? DXS_ERROR_INVALID_CALL
								 : DXS_OK))
		return;
	thing->holder = NULL;
	thing->key = key;
}

static void draw(struct object *object, struct handle *handle)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };

	(void)handle;
	test_expect(object->real, object->thing->pixels);
	if (object->rights & DXS_ACCESS_WRITE)
		test_fill(object->real, ++object->thing->pixels);
	else
		AGREE(dxs_resource_map(object->real, 0, DXS_ACCESS_WRITE, 0, &map),
		      DXS_E_ACCESSDENIED);
}

static void drop(struct object *object, struct handle *handle)
{
	if (pick(2))
		destroy(object);
	else
		close_handle(handle);
}

static long setting(const char *variable, long otherwise)
{
	const char *text = getenv(variable);

	return text ? strtol(text, NULL, 0) : otherwise;
}

TEST_FULL(random_calls, NEEDS_NOTHING, NULL, SEQUENCES)
{
	static void (*const moves[])(struct object *, struct handle *) = {
		create,	     share,	share,	    duplicate,	 transfer,
		open_handle, open_name, get_legacy, open_legacy, acquire,
		acquire,     release,	release,    draw,	 drop,
	};
	const long steps = setting("DXS_TEST_STEPS", 3000);
	const int descriptors = count_descriptors();

	seed = setting("DXS_TEST_SEED", 1) * SEQUENCES + _i;
	things = calloc(steps, sizeof(*things));
	ck_assert(things && socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) == 0);
	devices[0] = test_device(0);
	devices[1] = test_device(0);

	for (step = 0; step < steps; step++) {
		struct object *object = &objects[pick(SLOTS)];

		(object->real ? moves[pick(ARRAY_SIZE(moves))] : create)(object,
									 &handles[pick(SLOTS)]);
	}

	for (size_t i = 0; i < SLOTS; i++) {
		destroy(&objects[i]);
		close_handle(&handles[i]);
	}
	for (size_t i = 0; i < 2; i++) {
		dxs_device_destroy(devices[i]);
		close(sockets[i]);
	}
	free(things);
	expect_descriptors(descriptors);
}
