#define _GNU_SOURCE
#include "builds.h"

#include <dlfcn.h>
#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "ncsa.h"

static char loader[PATH_MAX];

/* Done at once, because the path by which we were loaded may be relative to a directory that the host leaves. */
__attribute__((constructor)) static void find_loader(void)
{
    Dl_info self;
    if (!dladdr(loader, &self) || !realpath(self.dli_fname, loader))
        strcpy(loader, "/");
}

/* Where a build's bytes are. The file is open. */
struct image {
    int file;
    off_t start, end;
    char path[PATH_MAX + 64]; /* empty if it is not a whole file */
};

static bool read_at(int file, void *target, size_t bytes, off_t offset)
{
    return pread(file, target, bytes, offset) == (ssize_t)bytes;
}

static bool find_beside(const char *build, struct image *image)
{
    const int directory = (int)(strrchr(loader, '/') - loader);
    snprintf(image->path, sizeof image->path, "%.*s/libncsa-%s.so.%d", directory, loader, build, NCSA_ABI_VERSION);
    if ((image->file = open(image->path, O_RDONLY | O_CLOEXEC)) < 0)
        return false;
    image->start = 0;
    image->end = lseek(image->file, 0, SEEK_END);
    return true;
}

static bool find_inside(const char *build, struct image *image)
{
    char wanted[32], name[sizeof wanted];
    const size_t bytes = (size_t)snprintf(wanted, sizeof wanted, ".ncsa.%s", build) + 1;
    const int file = open(loader, O_RDONLY | O_CLOEXEC);
    Elf64_Ehdr header;
    Elf64_Shdr names, section;
    if (read_at(file, &header, sizeof header, 0) &&
        read_at(file, &names, sizeof names, header.e_shoff + header.e_shstrndx * sizeof names)) {
        for (size_t i = 0; i < header.e_shnum; i++) {
            if (read_at(file, &section, sizeof section, header.e_shoff + i * sizeof section) &&
                read_at(file, name, bytes, names.sh_offset + section.sh_name) && memcmp(name, wanted, bytes) == 0) {
                *image = (struct image){file, section.sh_offset, section.sh_offset + section.sh_size, ""};
                return true;
            }
        }
    }
    close(file);
    return false;
}

/* A file in memory needs no folder that may be written to and run from. It stays open, to keep its name from other libraries. */
static int copy_to_memory(struct image *image)
{
    int copy = memfd_create("ncsa", MFD_CLOEXEC);
    while (copy >= 0 && image->start < image->end) {
        if (sendfile(copy, image->file, &image->start, (size_t)(image->end - image->start)) <= 0) {
            close(copy);
            return -1;
        }
    }

    /* dlopen goes by name, and a child that has closed its parent's files could repeat one. */
    while (copy >= 0) {
        snprintf(image->path, sizeof image->path, "/proc/self/fd/%d", copy);
        if (!dlopen(image->path, RTLD_LAZY | RTLD_NOLOAD))
            break;
        const int taken = copy;
        copy = fcntl(taken, F_DUPFD_CLOEXEC, taken + 1);
        close(taken);
    }
    return copy;
}

void *ncsa_open_build(const char **build, bool as_copy, char *error, size_t error_bytes)
{
    static const char *const builds[] = {"x86-64-v4", "x86-64-v3", "baseline", NULL};
    const char *const *next = builds;
    struct image image;
    while (strcmp(*next, *build) != 0)
        next++;
    while (*next && !find_beside(*next, &image) && !find_inside(*next, &image))
        next++;
    if (!*next) {
        snprintf(error, error_bytes, "Cannot load the %s build of Ncsa: it is neither in %s nor beside it.", *build, loader);
        return NULL;
    }

    *build = *next;
    const bool has_path = (image.path[0] && !as_copy) || copy_to_memory(&image) >= 0;
    void *library = has_path ? dlopen(image.path, RTLD_NOW | RTLD_LOCAL) : NULL;
    if (!library)
        snprintf(error, error_bytes, "Cannot load the %s build of Ncsa: %s", *build, has_path ? dlerror() : strerror(errno));
    close(image.file);
    return library;
}
