/* SPDX-License-Identifier: MIT */
#include "interop/dxvk/imports.h"

#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#if __ELF_NATIVE_CLASS == 64
#define SYMBOL_INDEX ELF64_R_SYM
#else
#define SYMBOL_INDEX ELF32_R_SYM
#endif

struct search {
	uintptr_t address;
	const char *name;
	any_function replacement;
	bool replaced;
};

static const ElfW(Phdr) *
	find_segment(const struct dl_phdr_info *library, uint32_t type, uintptr_t address)
{
	for (size_t i = 0; i < library->dlpi_phnum; i++) {
		const ElfW(Phdr) *segment = &library->dlpi_phdr[i];

		if (segment->p_type == type &&
		    (!address ||
		     address - library->dlpi_addr - segment->p_vaddr < segment->p_memsz))
			return segment;
	}
	return NULL;
}

static uintptr_t dynamic_value(const struct dl_phdr_info *library, long tag)
{
	const ElfW(Phdr) *segment = find_segment(library, PT_DYNAMIC, 0);
	const ElfW(Dyn) *entry = segment ? (void *)(library->dlpi_addr + segment->p_vaddr) : NULL;

	for (; entry && entry->d_tag != DT_NULL; entry++) {
		if (entry->d_tag == tag)
			return entry->d_un.d_val;
	}
	return 0;
}

/* glibc adds the load address to these entries on most architectures. musl never does. */
static const void *dynamic_pointer(const struct dl_phdr_info *library, long tag)
{
	const uintptr_t value = dynamic_value(library, tag);

	return (void *)(value && value < library->dlpi_addr ? library->dlpi_addr + value : value);
}

static bool write_slot(const struct dl_phdr_info *library, any_function *slot, any_function value)
{
	if (*slot == value)
		return true;

	/* The dynamic linker has protected the whole pages of the RELRO segment, and only those. */
	const uintptr_t size = getpagesize(), page = (uintptr_t)slot & -size;
	const ElfW(Phdr) *relro = find_segment(library, PT_GNU_RELRO, (uintptr_t)slot);
	const bool protected =
		relro && page + size <= library->dlpi_addr + relro->p_vaddr + relro->p_memsz;

	if (protected && mprotect((void *)page, size, PROT_READ | PROT_WRITE) < 0)
		return false;
	*slot = value;
	if (protected)
		mprotect((void *)page, size, PROT_READ);
	return true;
}

/* A relocation with an addend starts like one without. */
static void search_table(const struct dl_phdr_info *library, struct search *search, long table_tag,
			 long size_tag, bool has_addends)
{
	const ElfW(Sym) *symbols = dynamic_pointer(library, DT_SYMTAB);
	const char *names = dynamic_pointer(library, DT_STRTAB);
	const char *table = dynamic_pointer(library, table_tag);
	const size_t size = dynamic_value(library, size_tag);
	const size_t step = has_addends ? sizeof(ElfW(Rela)) : sizeof(ElfW(Rel));

	for (size_t at = 0; symbols && names && table && at < size; at += step) {
		const ElfW(Rel) *relocation = (const void *)(table + at);
		const size_t index = SYMBOL_INDEX(relocation->r_info);

		if (index && !strcmp(names + symbols[index].st_name, search->name))
			search->replaced |= write_slot(
				library, (void *)(library->dlpi_addr + relocation->r_offset),
				search->replacement);
	}
}

static int visit(struct dl_phdr_info *library, size_t size, void *data)
{
	struct search *search = data;

	(void)size;
	if (!find_segment(library, PT_LOAD, search->address))
		return 0;
	search_table(library, search, DT_JMPREL, DT_PLTRELSZ,
		     dynamic_value(library, DT_PLTREL) == DT_RELA);
	/* With -fno-plt, functions are imported as data is. */
	if (!search->replaced) {
		search_table(library, search, DT_RELA, DT_RELASZ, true);
		search_table(library, search, DT_REL, DT_RELSZ, false);
	}
	return 1;
}

bool imports_replace(const void *address, const char *name, any_function replacement)
{
	struct search search = { (uintptr_t)address, name, replacement, false };

	dl_iterate_phdr(visit, &search);
	return search.replaced;
}
