# Direct3D's sharing rules, compiled into each library that offers Direct3D's interfaces.
DIRECT3D_FILES = \
	interop/direct3d/abi.h \
	interop/direct3d/d3d9.c interop/direct3d/d3d9.h \
	interop/direct3d/descriptions.c interop/direct3d/descriptions.h \
	interop/direct3d/event.c interop/direct3d/event.h \
	interop/direct3d/features.c interop/direct3d/features.h \
	interop/direct3d/handle.c interop/direct3d/handle.h \
	interop/direct3d/iid.c interop/direct3d/iid.h interop/direct3d/iids.def \
	interop/direct3d/report.h \
	interop/direct3d/sharing.c interop/direct3d/sharing.h \
	interop/direct3d/validation.c
