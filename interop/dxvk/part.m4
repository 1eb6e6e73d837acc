# It needs libdxshare-vulkan, and nothing of DXVK's.
DXS_PART([dxvk], [DXVK], [vulkan >= 1.3.204], [libdxshare-dxvk],
	[AS_IF([test "$enable_vulkan" = no], [found=no])])
AC_CONFIG_FILES([interop/dxvk/dxshare-dxvk.pc])
