/* SPDX-License-Identifier: MIT */
/*
 * A program that is not linked with the library, but loads it as a plug-in would be. It publishes
 * the fence "fence", unloads the library, and echoes its standard input.
 */
#include <dlfcn.h>
#include <dxshare/dxshare.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define LOADED(function) ((__typeof__(function) *)dlsym(library, #function))

static bool use(const char *path, bool tidy)
{
	void *library = dlopen(path, RTLD_NOW);
	struct dxs_device *device;
	struct dxs_fence *fence;
	dxs_handle handle;

	if (!library) {
		fprintf(stderr, "%s\n", dlerror());
		return false;
	}
	if (LOADED(dxs_device_create)(NULL, &device) != DXS_OK ||
	    LOADED(dxs_fence_create)(device, 5, DXS_FENCE_SHARED, &fence) != DXS_OK ||
	    LOADED(dxs_fence_create_shared_handle)(fence, NULL, DXS_GENERIC_ALL, "fence",
						   &handle) != DXS_OK) {
		fprintf(stderr, "%s\n", LOADED(dxs_last_error)());
		return false;
	}
	if (tidy) {
		LOADED(dxs_handle_close)(handle);
		LOADED(dxs_fence_destroy)(fence);
		LOADED(dxs_device_destroy)(device);
	}
	return dlclose(library) == 0;
}

int main(int argc, char **argv)
{
	int status = -1;
	char byte;

	if (argc != 3 || !use(argv[1], true) || !use(argv[1], strcmp(argv[2], "tidy") == 0))
		return 2;
	/* That runs the library's fork handlers. */
	if (fork() == 0)
		_exit(0);
	wait(&status);
	while (status == 0 && read(STDIN_FILENO, &byte, 1) == 1)
		status = write(STDIN_FILENO, &byte, 1) != 1;
	return status ? 2 : 0;
}
