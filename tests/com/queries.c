/* SPDX-License-Identifier: MIT */
/* Event queries, and the event of IDXGIDevice2. */
#include "tests/com/port.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

TEST(an_event_follows_the_commands_before_it, NEEDS_NOTHING)
{
	ID3D11Device5 *device = DEVICE(ID3D11Device5, 0);
	ID3D11DeviceContext4 *context = port_context(device);
	ID3D11Texture2D *texture = port_create(device, port_desc(NT_PLAIN));
	const D3D11_QUERY_DESC desc = { D3D11_QUERY_EVENT, 0 };
	struct pollfd event = { .fd = eventfd(0, EFD_CLOEXEC), .events = POLLIN };
	ID3D11Asynchronous *query;
	ID3D11Fence *fence;
	BOOL done = 7;

	assert_ok(CALL(device, CreateQuery, &desc, (ID3D11Query **)&query));
	ck_assert_uint_eq(CALL(query, GetDataSize), sizeof(done));
	assert_result(CALL(context, GetData, query, &done, sizeof(done), 0),
		      DXGI_ERROR_INVALID_CALL);
	assert_logs(CALL(context, Begin, query), "no Begin");

	assert_ok(CALL(device, CreateFence, 0, D3D11_FENCE_FLAG_NONE, &IID_ID3D11Fence,
		       (void **)&fence));
	assert_ok(CALL(context, Wait, fence, 1));
	port_write(texture, 1);
	CALL(context, End, query);
	assert_ok(CALL(AS(IDXGIDevice2, device), EnqueueSetEvent, (HANDLE)(intptr_t)event.fd));
	assert_result(CALL(context, GetData, query, &done, sizeof(done), 0), S_FALSE);
	assert_result(CALL(context, GetData, query, &done, 1, 0), E_INVALIDARG);
	ck_assert_int_eq(done, 7);
	ck_assert_int_eq(poll(&event, 1, 0), 0);

	assert_ok(dxs_fence_signal(dxs_com_get_fence(fence), 1));
	ck_assert_int_eq(poll(&event, 1, PATIENCE_MS), 1);
	assert_ok(CALL(context, GetData, query, NULL, 0, 0));
	assert_ok(CALL(context, GetData, query, &done, sizeof(done), 0));
	ck_assert_int_eq(done, TRUE);
	test_expect(dxs_com_get_resource(texture), 1);
	assert_error(CALL(device, CreateQuery,
			  &(D3D11_QUERY_DESC){ .Query = D3D11_QUERY_OCCLUSION }, NULL),
		     E_NOTIMPL, "only for events");
	close(event.fd);
	port_release(query);
	port_release(fence);
	port_release(texture);
	port_release(device);
}

TEST(an_event_in_direct3d_10, NEEDS_NOTHING)
{
	ID3D10Device *device = DEVICE(ID3D10Device, 0);
	const D3D10_QUERY_DESC desc = { D3D10_QUERY_EVENT, 0 };
	D3D11_QUERY_DESC1 got = { .Query = D3D11_QUERY_TIMESTAMP };
	ID3D10Query *query;
	BOOL done = FALSE;

	assert_result(CALL(device, CreateQuery, &desc, NULL), S_FALSE);
	assert_ok(CALL(device, CreateQuery, &desc, &query));
	CALL(AS(ID3D11Query1, query), GetDesc1, &got);
	ck_assert_int_eq(got.Query, D3D11_QUERY_EVENT);
	CALL(query, End);
	assert_ok(CALL(query, GetData, &done, sizeof(done), 0));
	ck_assert_int_eq(done, TRUE);
	port_release(query);
	port_release(device);
}

TEST(an_event_in_direct3d_9, NEEDS_NOTHING)
{
	IDirect3DDevice9Ex *device = DEVICE(IDirect3DDevice9Ex, 0);
	IDirect3DQuery9 *query = (void *)device;
	BOOL done = FALSE;

	assert_result(CALL(device, CreateQuery, D3DQUERYTYPE_OCCLUSION, &query),
		      D3DERR_NOTAVAILABLE);
	ck_assert_ptr_eq(query, device);
	assert_ok(CALL(device, CreateQuery, D3DQUERYTYPE_EVENT, NULL));
	assert_ok(CALL(device, CreateQuery, D3DQUERYTYPE_EVENT, &query));
	ck_assert_int_eq(CALL(query, GetType), D3DQUERYTYPE_EVENT);
	assert_result(CALL(query, Issue, D3DISSUE_BEGIN), D3DERR_INVALIDCALL);
	assert_ok(CALL(query, Issue, D3DISSUE_END));
	assert_ok(CALL(query, GetData, &done, sizeof(done), D3DGETDATA_FLUSH));
	ck_assert_int_eq(done, TRUE);
	port_release(query);
	port_release(device);
}
