/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>

struct log {
	unsigned lines;
	enum dxs_fault fault;
	dxs_result result;
	char message[256];
};

static void keep_line(void *data, enum dxs_fault fault, dxs_result result, const char *message)
{
	struct log *log = data;

	*log = (struct log){ log->lines + 1, fault, result, "" };
	snprintf(log->message, sizeof(log->message), "%s", message);
}

static void expect_one_line(struct log *log, enum dxs_fault fault, dxs_result result)
{
	ck_assert_uint_eq(log->lines, 1);
	ck_assert_int_eq(log->fault, fault);
	assert_result(log->result, result);
	ck_assert_str_eq(log->message, dxs_last_error());
	log->lines = 0;
}

TEST(the_version_is_the_packages, NEEDS_NOTHING)
{
	char text[32];

	ck_assert_str_eq(dxs_version(), PACKAGE_VERSION);
	snprintf(text, sizeof(text), "%d.%d.%d", DXS_VERSION_MAJOR, DXS_VERSION_MINOR,
		 DXS_VERSION_PATCH);
	ck_assert_str_eq(text, PACKAGE_VERSION);
	ck_assert(DXS_VERSION_AT_LEAST(0, 99) && DXS_VERSION_AT_LEAST(1, 1));
	ck_assert(!DXS_VERSION_AT_LEAST(DXS_VERSION_MAJOR, DXS_VERSION_MINOR + 1));
}

TEST(results_have_windows_numbers_and_names, NEEDS_NOTHING)
{
	static const struct {
		uint32_t number;
		const char *name;
	} rows[] = {
		{ 0, "S_OK" },
		{ 1, "S_FALSE" },
		{ 0x80, "WAIT_ABANDONED" },
		{ 0x102, "WAIT_TIMEOUT" },
		{ 0x80004002, "E_NOINTERFACE" },
		{ 0x80070005, "E_ACCESSDENIED" },
		{ 0x80070057, "E_INVALIDARG" },
		{ 0x887a0001, "DXGI_ERROR_INVALID_CALL" },
		{ 0x887a002c, "DXGI_ERROR_NAME_ALREADY_EXISTS" },
		{ 0x88760866, "D3DERR_NOTFOUND" },
		{ 0x8876086c, "D3DERR_INVALIDCALL" },
		{ 0x12345678, "unknown result" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		ck_assert_str_eq(dxs_result_name((dxs_result)rows[i].number), rows[i].name);
}

TEST(a_failure_is_logged_once_with_whose_fault_it_is, NEEDS_NOTHING)
{
	static struct log log;
	struct rlimit limit;
	int pair[2];

	dxs_set_log_handler(keep_line, &log);
	SCOPED(device) struct dxs_device *device = test_device(0);
	assert_result(probe_name(device, "missing"), DXS_E_INVALIDARG);
	expect_one_line(&log, DXS_FAULT_CALLER, DXS_E_INVALIDARG);

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair), 0);
	drop_fd(&pair[0]);
	assert_result(dxs_handle_receive(pair[1], 0, &(dxs_handle){ 0 }), DXS_E_FAIL);
	expect_one_line(&log, DXS_FAULT_PEER, DXS_E_FAIL);

	struct dxs_fence *fence;
	ck_assert_int_eq(getrlimit(RLIMIT_NOFILE, &limit), 0);
	ck_assert_int_eq(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 0, limit.rlim_max }), 0);
	const dxs_result result = dxs_fence_create(device, 0, 0, &fence);
	ck_assert_int_eq(setrlimit(RLIMIT_NOFILE, &limit), 0);
	assert_error(result, DXS_E_OUTOFMEMORY, "memfd_create: Too many open files (errno 24)");
	expect_one_line(&log, DXS_FAULT_SYSTEM, DXS_E_OUTOFMEMORY);

	dxs_set_log_handler(NULL, NULL);
	assert_result(dxs_handle_close(0), DXS_E_HANDLE);
	ck_assert_uint_eq(log.lines, 0);
}

TEST(successes_and_timeouts_are_not_logged, NEEDS_NOTHING)
{
	static struct log log;

	dxs_set_log_handler(keep_line, &log);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = test_share(texture, "frame");
	SCOPED(resource) struct dxs_resource *opened = test_open(device, "frame");
	SCOPED(resource)
	struct dxs_resource *planar = texture_with(device, DXS_FORMAT_NV12, 16, 16);

	test_fill(planar, 1);
	test_fill(opened, 1);
	assert_error(dxs_mutex_acquire(opened, 1, 1), DXS_WAIT_TIMEOUT, "timed out");
	ck_assert_msg(!log.lines, "logged: %s", log.message);
}

TEST(the_library_prints_nothing, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fd) int capture = memfd_create("capture", MFD_CLOEXEC);
	SCOPED(fd) int output = dup(STDOUT_FILENO);
	SCOPED(fd) int errors = dup(STDERR_FILENO);

	dup2(capture, STDOUT_FILENO);
	dup2(capture, STDERR_FILENO);
	const dxs_result result = probe_name(device, "missing");
	fflush(NULL);
	dup2(output, STDOUT_FILENO);
	dup2(errors, STDERR_FILENO);
	assert_result(result, DXS_E_INVALIDARG);
	ck_assert_int_eq(stat_of(capture).st_size, 0);
}

static void *fail_on_another_thread(void *data)
{
	ck_assert_str_eq(dxs_last_error(), "");
	assert_error(dxs_handle_close(0), DXS_E_HANDLE, "handle");
	return data;
}

TEST(each_thread_has_its_own_sentence, NEEDS_NOTHING)
{
	pthread_t thread;

	dxs_report(DXS_FAULT_CALLER, DXS_E_FAIL, "mine");
	ck_assert_int_eq(pthread_create(&thread, NULL, fail_on_another_thread, NULL), 0);
	ck_assert_int_eq(pthread_join(thread, NULL), 0);
	ck_assert_str_eq(dxs_last_error(), "mine");
}

TEST(a_layered_library_can_report, NEEDS_NOTHING)
{
	static struct log log;

	dxs_set_log_handler(keep_line, &log);
	assert_result(dxs_report(DXS_FAULT_LIBRARY, DXS_E_NOTIMPL, "step %d", 1), DXS_E_NOTIMPL);
	expect_one_line(&log, DXS_FAULT_LIBRARY, DXS_E_NOTIMPL);
	dxs_report(DXS_FAULT_PEER, DXS_E_FAIL, "in step 2: %s", dxs_last_error());
	ck_assert_str_eq(dxs_last_error(), "in step 2: step 1");
	dxs_report(DXS_FAULT_PEER, DXS_E_FAIL, "%*s", 100000, "");
	ck_assert_uint_lt(strlen(dxs_last_error()), 100000);
}

TEST(sentences_carry_no_control_characters, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);

	assert_invalid(probe_name(device, "a\x1b[2J\n\xc2\x9b\xc3\xa9"), "\"a?[2J???"
									 "\xc3\xa9\"");
}
