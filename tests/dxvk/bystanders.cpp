/* SPDX-License-Identifier: MIT */
/* What the library must leave alone: other users of Vulkan, the environment, and other layers. */
#include "tests/dxvk/port.h"

#include <csignal>
#include <dlfcn.h>
#include <string>
#include <sys/wait.h>
#include <unistd.h>
#include <vulkan/vulkan_core.h>

#define VULKAN(name) ((PFN_##name)dlsym(dlopen("libvulkan.so.1", RTLD_NOW), #name))

static std::string vulkan_variables()
{
	std::string all;

	for (char **variable = environ; *variable; variable++) {
		if (!strncmp(*variable, "VK_", 3) || !strncmp(*variable, "LD_", 3))
			all += *variable;
	}
	return all;
}

TEST(other_vulkan_users_see_nothing, NEEDS_NOTHING)
{
	const std::string before = vulkan_variables();
	Port port;
	const Texture texture = port.create(SMALL, NT_MUTEX);
	VkApplicationInfo application = {};
	VkInstanceCreateInfo info = {};
	VkExtensionProperties extensions[512];
	VkPhysicalDevice gpu;
	VkInstance instance;
	uint32_t count = 1;

	ck_assert(vulkan_variables() == before);
	application.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO;
	application.pEngineName = "DXVK";
	application.engineVersion = VK_MAKE_API_VERSION(0, 2, 6, 0);
	info.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO;
	info.pApplicationInfo = &application;
	ck_assert_int_eq(VULKAN(vkCreateInstance)(&info, nullptr, &instance), VK_SUCCESS);
	ck_assert_int_ge(VULKAN(vkEnumeratePhysicalDevices)(instance, &count, &gpu), VK_SUCCESS);
	count = ARRAY_SIZE(extensions);
	ck_assert_int_eq(
		VULKAN(vkEnumerateDeviceExtensionProperties)(gpu, nullptr, &count, extensions),
		VK_SUCCESS);
	ck_assert_uint_gt(count, 0);
	for (uint32_t i = 0; i < count; i++)
		ck_assert_ptr_null(strstr(extensions[i].extensionName, "win32"));
}

TEST(a_program_that_does_not_share_starts_nothing, NEEDS_NOTHING)
{
	Port port;
	const Texture texture = port.create(SMALL, 0);

	port.draw(texture, 1);
	port.context->Flush();
	port.expect(texture, 1);
	/* It is empty only if no core device has made a name table there. */
	ck_assert_int_eq(rmdir(test_runtime_dir()), 0);
}

struct InteropDevice : IUnknown {
	virtual void GetVulkanHandles(VkInstance *, VkPhysicalDevice *, VkDevice *) = 0;
};

static void misuse_vulkan(int, const void *)
{
	static const GUID iid = {
		0xe2ef5fa5, 0xdc21, 0x4af7, { 0x90, 0xc4, 0xf6, 0x7e, 0xf6, 0xa0, 0x93, 0x24 }
	};
	const VkFenceCreateInfo info = { VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, 0x1000 };
	Port port;
	Ref<InteropDevice> interop;
	VkDevice device;
	VkFence fence;

	assert_ok(port.device->QueryInterface(iid, interop.out_void()));
	interop->GetVulkanHandles(nullptr, nullptr, &device);
	close(STDOUT_FILENO);
	VULKAN(vkCreateFence)(device, &info, nullptr, &fence);
}

/* The stage has the validation layers raise SIGTRAP, so every test also shows them to be silent. */
TEST(the_validation_layers_stay_on, NEEDS_NOTHING)
{
	int status;

	ck_assert_int_gt(waitpid(peer_start(misuse_vulkan, nullptr).pid, &status, 0), 0);
	ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == SIGTRAP);
}
