/* SPDX-License-Identifier: MIT */
#include "tests/egl/reader-spy.h"

#include <dlfcn.h>

struct dxs_reader_options spied_reader_options;

dxs_result dxs_reader_open(struct dxs_device *device, const char *name,
			   const struct dxs_reader_options *options, struct dxs_reader **reader)
{
	__typeof__(dxs_reader_open) *real = dlsym(RTLD_NEXT, "dxs_reader_open");

	if (options)
		spied_reader_options = *options;
	return real(device, name, options, reader);
}

int spied_reader_imports(uint32_t fourcc, uint64_t modifier)
{
	return spied_reader_options.can_import(spied_reader_options.data, fourcc, modifier);
}
