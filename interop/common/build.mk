# Compiled into each library that uses them, and part of no interface.
IMPORTER_FILES = interop/common/deadline.h interop/common/gpu-node.c interop/common/gpu-node.h \
	interop/common/importer.c interop/common/importer.h interop/common/sized.h \
	interop/common/sync-file.h
