/* Loaded with LD_PRELOAD, it makes one call to write, fsync or rename fail as on a full disk: the
 * one that FAIL_CALL counts to. It says so on stderr. The program must have one worker. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))

static int fails(void) {
    static atomic_long calls;
    const char *chosen = getenv("FAIL_CALL");
    if (!chosen || ++calls != strtol(chosen, NULL, 10)) {
        return 0;
    }
    fputs("the disk failed\n", stderr);
    errno = ENOSPC;
    return 1;
}

static int is_file(int descriptor) {
    struct stat status;
    return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
EXPORTED ssize_t write(int descriptor, const void *data, size_t size) {
    enum { MOST = 1 << 15 }; /* so that short writes are tried too */
    if (is_file(descriptor) && fails()) {
        return -1;
    }
    return syscall(SYS_write, descriptor, data, size > MOST ? MOST : size);
}

EXPORTED int fsync(int descriptor) { return is_file(descriptor) && fails() ? -1 : 0; }

EXPORTED int rename(const char *from, const char *to) {
    return fails() ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
