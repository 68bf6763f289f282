# Archives stay inside their destination, and are read and written whole.
import io, linecache, os, pathlib, sys, tarfile, tempfile, zipapp, zipfile, zipimport


def show(function, *args, **kwargs):
    try:
        print(ascii(function(*args, **kwargs)))
    except Exception as error:
        print(type(error).__name__)


def member(name, kind=tarfile.REGTYPE, link=""):
    info = tarfile.TarInfo(name)
    info.type, info.linkname = kind, link
    return info


def archive(*members):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as tar:
        for info in members:
            tar.addfile(info, io.BytesIO(bytes(info.size)))
    return tarfile.open(fileobj=io.BytesIO(data.getvalue()))


with tempfile.TemporaryDirectory() as root:
    for check in tarfile.tar_filter, tarfile.data_filter:
        for info in member("a/../b"), member("a/../../x"), member(".", tarfile.SYMTYPE, "b"), member("a/..", tarfile.LNKTYPE, "b"):
            show(lambda: check(info, root).name)
    archive(member("file"), member("a/b/soft", tarfile.SYMTYPE, "../../file"), member("hard", tarfile.LNKTYPE, "a/b/soft")).extractall(root)
    print(os.path.islink(f"{root}/hard"), os.path.samefile(f"{root}/hard", f"{root}/file"))
    skip_link = lambda info, _: None if info.name == "copy" and info.isreg() else info
    archive(member("absent"), member("copy", tarfile.LNKTYPE, "absent")).extract("copy", root, filter=skip_link)
    print(os.path.exists(f"{root}/copy"))

    sparse = member("sparse")
    sparse.size, sparse.pax_headers = 512, {"size": "512", "GNU.sparse.map": "0,512", "GNU.sparse.realsize": "4096"}
    print(archive(sparse, member("next")).getnames())
    slashed = archive(member("odd"))
    slashed.getmembers()[0].name = "odd/"
    show(lambda: slashed.getmember("odd/").name)

    with zipfile.ZipFile(io.BytesIO(), "w") as packed:
        with packed.open("open", "w"):
            show(packed.mkdir, "folder")
        print(zipfile.Path(packed), zipfile.Path(packed, "open"))
    show(packed.mkdir, "folder")

    with zipfile.ZipFile(f"{root}/code.zip", "w") as packed:
        packed.writestr("zipped.py", "x = 1\n")
        packed.writestr("é.py", "")
    sys.path.insert(0, f"{root}/code.zip")
    import zipped
    print(linecache.getlines(f"{root}/code.zip/zipped.py"))
    del sys.path[0]
    folder = pathlib.Path(root)
    (folder / "bad.zip").write_bytes((folder / "code.zip").read_bytes().replace("é".encode(), b"\xff\xff"))
    show(zipimport.zipimporter, f"{root}/bad.zip")
    zipapp.create_archive(folder / "code.zip", folder / "app.pyz", interpreter="python")
    print(os.stat(folder / "app.pyz").st_mode & 0o100)

# Cleaning up repairs permissions, and leaves what a link points to alone.
with tempfile.TemporaryDirectory() as outside:
    os.chmod(outside, 0o750)
    with tempfile.TemporaryDirectory() as root:
        os.makedirs(f"{root}/a/b")
        os.symlink(outside, f"{root}/a/b/link")
        for path in f"{root}/a/b", f"{root}/a":
            os.chmod(path, 0)
        unlink, refused = os.unlink, []

        def refuse_once(path, **options):
            if not refused:
                refused.append(path)
                raise PermissionError
            unlink(path, **options)

        os.unlink = refuse_once
    os.unlink = unlink
    print(os.path.exists(root), oct(os.stat(outside).st_mode))
