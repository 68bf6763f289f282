"""The file system, through os."""
import errno
import os
import stat
import tempfile

with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    os.makedirs("a/b")
    descriptor = os.open("a/é", os.O_CREAT | os.O_RDWR, 0o600)
    print(os.write(descriptor, b"hello"), os.lseek(descriptor, 1, 0), os.read(descriptor, 9))
    print(os.get_inheritable(descriptor), os.fstat(descriptor).st_size)
    os.close(descriptor)
    os.symlink("b", "a/link")
    os.utime("a/é", (1, 2.5))
    status = os.stat("a/é")
    print(stat.filemode(status.st_mode), status[stat.ST_MTIME], status.st_mtime, status.st_mtime_ns)
    for entry in sorted(os.scandir("a"), key=os.fspath):
        print(ascii(entry.path), entry.is_dir(), entry.is_dir(follow_symlinks=False), entry.is_symlink())
    os.rename("a/é", b"a/\xff")
    print(ascii(sorted(os.listdir("a"))), sorted(os.listdir(b"a")), os.readlink("a/link"))
    for action in lambda: os.rmdir("a"), lambda: os.rename("x", "y"), lambda: os.mkdir("a"), lambda: os.close(99):
        try:
            action()
        except OSError as error:
            print(type(error).__name__, errno.errorcode[error.errno], error)
    os.chdir("/")
