DXS_PART([vulkan], [VULKAN], [vulkan >= 1.3.204], [libdxshare-vulkan])
AC_CONFIG_FILES([interop/vulkan/dxshare-vulkan.pc])
