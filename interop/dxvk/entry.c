/* SPDX-License-Identifier: MIT */
/* DXVK's entry points, which a program finds here first. Each calls DXVK's and hooks its result. */
#include "interop/dxvk/d3d11.h"
#include "interop/dxvk/d3d9.h"
#include "interop/dxvk/imports.h"
#include "interop/dxvk/instance.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#define DXGI "libdxvk_dxgi.so.0"
#define D3D11 "libdxvk_d3d11.so.0"
#define D3D10 "libdxvk_d3d10core.so.0"
#define D3D9 "libdxvk_d3d9.so.0"

static void print_failure(void *data, enum dxs_fault fault, dxs_result result, const char *message)
{
	(void)data, (void)fault;
	fprintf(stderr, "dxshare: %s: %s\n", dxs_result_name(result), message);
}

/* A program that is unchanged cannot ask for the reason of a failure, so its user can. */
__attribute__((constructor)) static void start_log(void)
{
	const char *setting = secure_getenv("DXSHARE_DXVK_LOG");

	if (setting && !strcmp(setting, "1"))
		dxs_set_log_handler(print_failure, NULL);
}

/* DXVK opens the Vulkan loader itself, and asks it for this one symbol. */
static void *dlsym_for_dxvk(void *library, const char *name)
{
	void *symbol = dlsym(library, name);

	if (!symbol || strcmp(name, "vkGetInstanceProcAddr") != 0)
		return symbol;
	return (void *)instance_wrap_loader((PFN_vkGetInstanceProcAddr)symbol);
}

/*
 * DXVK may not be loaded: a linker that runs with --as-needed drops it, since this library defines
 * every function that the program takes from it.
 */
static void *find_in_dxvk(const char *soname, const char *name)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	void *function = dlsym(RTLD_NEXT, name), *library;

	if (!function && (library = dlopen(soname, RTLD_NOW)))
		function = dlsym(library, name);
	if (!function) {
		dxs_report(DXS_FAULT_SYSTEM, DXS_E_FAIL, "cannot find %s in DXVK: %s", name,
			   dlerror());
		return NULL;
	}
	/* If this fails DXVK still draws, and each call that would share is refused. */
	pthread_mutex_lock(&lock);
	imports_replace(function, "dlsym", (any_function)dlsym_for_dxvk);
	pthread_mutex_unlock(&lock);
	return function;
}

/* Direct3D 11 makes its Vulkan instance in the DXGI library, and Direct3D 10 is built on 11. */
static void *find_in_d3d11(const char *name)
{
	return find_in_dxvk(DXGI, "CreateDXGIFactory1") ? find_in_dxvk(D3D11, name) : NULL;
}

#define ENTRY(result, name, ...)                                                                   \
	DXS_API result name(__VA_ARGS__);                                                          \
	result name(__VA_ARGS__)

ENTRY(dxs_result, CreateDXGIFactory, const void *iid, void **out)
{
	__typeof__(CreateDXGIFactory) *create = find_in_dxvk(DXGI, __func__);

	return create ? create(iid, out) : DXS_E_FAIL;
}

ENTRY(dxs_result, CreateDXGIFactory1, const void *iid, void **out)
{
	__typeof__(CreateDXGIFactory1) *create = find_in_dxvk(DXGI, __func__);

	return create ? create(iid, out) : DXS_E_FAIL;
}

ENTRY(dxs_result, CreateDXGIFactory2, uint32_t flags, const void *iid, void **out)
{
	__typeof__(CreateDXGIFactory2) *create = find_in_dxvk(DXGI, __func__);

	return create ? create(flags, iid, out) : DXS_E_FAIL;
}

/* A program that gets a device gets a hooked one, or none. */
static dxs_result adopt(dxs_result result, void **device)
{
	if (result != DXS_OK || !device || !*device)
		return result;
	result = d3d11_adopt(*device);
	if (result != DXS_OK) {
		object_release(*device);
		*device = NULL;
	}
	return result;
}

static void take_back(void **out)
{
	if (out) {
		object_release(*out);
		*out = NULL;
	}
}

static dxs_result create_d3d11(void *adapter, uint32_t driver_type, void *software, uint32_t flags,
			       const uint32_t *levels, uint32_t level_count, uint32_t sdk_version,
			       const void *swapchain_desc, void **swapchain, void **device,
			       uint32_t *level, void **context)
{
	__typeof__(create_d3d11) *create = find_in_d3d11("D3D11CreateDeviceAndSwapChain");
	void *unwanted = NULL;

	if (!create)
		return DXS_E_FAIL;
	/* The program can reach the device from either of the others. */
	if (!device && (swapchain || context))
		device = &unwanted;
	const dxs_result created =
		create(adapter, driver_type, software, flags, levels, level_count, sdk_version,
		       swapchain_desc, swapchain, device, level, context);
	const dxs_result result = adopt(created, device);
	if (result != created) {
		take_back(swapchain);
		take_back(context);
	}
	object_release(unwanted);
	return result;
}

ENTRY(dxs_result, D3D11CreateDeviceAndSwapChain, void *adapter, uint32_t driver_type,
      void *software, uint32_t flags, const uint32_t *levels, uint32_t level_count,
      uint32_t sdk_version, const void *swapchain_desc, void **swapchain, void **device,
      uint32_t *level, void **context)
{
	return create_d3d11(adapter, driver_type, software, flags, levels, level_count, sdk_version,
			    swapchain_desc, swapchain, device, level, context);
}

ENTRY(dxs_result, D3D11CreateDevice, void *adapter, uint32_t driver_type, void *software,
      uint32_t flags, const uint32_t *levels, uint32_t level_count, uint32_t sdk_version,
      void **device, uint32_t *level, void **context)
{
	return create_d3d11(adapter, driver_type, software, flags, levels, level_count, sdk_version,
			    NULL, NULL, device, level, context);
}

ENTRY(dxs_result, D3D11CoreCreateDevice, void *factory, void *adapter, uint32_t driver_type,
      void *software, uint32_t flags, const uint32_t *levels, uint32_t level_count,
      uint32_t sdk_version, void **device, uint32_t *level)
{
	__typeof__(D3D11CoreCreateDevice) *create = find_in_d3d11(__func__);

	if (!create)
		return DXS_E_FAIL;
	return adopt(create(factory, adapter, driver_type, software, flags, levels, level_count,
			    sdk_version, device, level),
		     device);
}

ENTRY(dxs_result, D3D10CoreCreateDevice, void *factory, void *adapter, uint32_t flags,
      uint32_t level, void **device)
{
	__typeof__(D3D10CoreCreateDevice) *create =
		find_in_d3d11("D3D11CoreCreateDevice") ? find_in_dxvk(D3D10, __func__) : NULL;

	return create ? adopt(create(factory, adapter, flags, level, device), device) : DXS_E_FAIL;
}

/* Gives factory, or NULL after releasing it. */
static void *adopt_factory(void *factory)
{
	if (factory && d3d9_adopt_factory(factory) != DXS_OK)
		take_back(&factory);
	return factory;
}

static dxs_result adopt_factory_ex(dxs_result result, void **factory)
{
	if (result != DXS_OK)
		return result;
	*factory = adopt_factory(*factory);
	return *factory ? DXS_OK : DXS_E_OUTOFMEMORY;
}

ENTRY(void *, Direct3DCreate9, uint32_t sdk_version)
{
	__typeof__(Direct3DCreate9) *create = find_in_dxvk(D3D9, __func__);

	return create ? adopt_factory(create(sdk_version)) : NULL;
}

ENTRY(dxs_result, Direct3DCreate9Ex, uint32_t sdk_version, void **factory)
{
	__typeof__(Direct3DCreate9Ex) *create = find_in_dxvk(D3D9, __func__);

	return create ? adopt_factory_ex(create(sdk_version, factory), factory) : DXS_E_FAIL;
}

ENTRY(void *, Direct3DCreate9On12, uint32_t sdk_version, void *overrides, uint32_t count)
{
	__typeof__(Direct3DCreate9On12) *create = find_in_dxvk(D3D9, __func__);

	return create ? adopt_factory(create(sdk_version, overrides, count)) : NULL;
}

ENTRY(dxs_result, Direct3DCreate9On12Ex, uint32_t sdk_version, void *overrides, uint32_t count,
      void **factory)
{
	__typeof__(Direct3DCreate9On12Ex) *create = find_in_dxvk(D3D9, __func__);

	return create ? adopt_factory_ex(create(sdk_version, overrides, count, factory), factory)
		      : DXS_E_FAIL;
}
