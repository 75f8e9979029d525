/* Each lock is one byte of the folder's lock file, which stays empty. */
#include <errno.h>
#include <fcntl.h>

#include "host/study/sweep/folder.h"

static struct flock byte(int type, int index) {
    return (struct flock){
        .l_type = (short)type, .l_whence = SEEK_SET, .l_start = index, .l_len = 1};
}

/* False only if another process is in the way. */
static bool change(const Folder *folder, int command, struct flock lock) {
    while (fcntl(folder->locks, command, &lock) != 0) {
        if (errno != EINTR)
            return errno != EAGAIN && errno != EACCES;
    }
    return true;
}

void folder_lock(const Folder *folder, FolderLock lock) {
    change(folder, F_OFD_SETLKW, byte(F_WRLCK, lock));
}

void folder_lock_shared(const Folder *folder, FolderLock lock) {
    change(folder, F_OFD_SETLKW, byte(F_RDLCK, lock));
}

bool folder_lock_alone(const Folder *folder, FolderLock lock) {
    return change(folder, F_OFD_SETLK, byte(F_WRLCK, lock));
}

void folder_unlock(const Folder *folder, FolderLock lock) {
    change(folder, F_OFD_SETLK, byte(F_UNLCK, lock));
}

bool folder_claim(const Folder *folder, int run) {
    return change(folder, F_OFD_SETLK, byte(F_WRLCK, LOCK_FIRST_RUN + run));
}

void folder_release(const Folder *folder, int run) {
    change(folder, F_OFD_SETLK, byte(F_UNLCK, LOCK_FIRST_RUN + run));
}

bool folder_is_claimed(const Folder *folder, int run) {
    struct flock lock = byte(F_RDLCK, LOCK_FIRST_RUN + run);
    return fcntl(folder->locks, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}
