"""A command's file operations, recorded by strace, and what a power cut could leave of them.

The disk promises no more than POSIX does. A file's bytes are safe once the file is synced, and a
name once its folder is. Each other change of a name may be kept or dropped, whatever became of the
earlier ones, and unsynced bytes may be kept, dropped or torn.
"""

import os
import random
import re
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

Files = dict[str, bytes | None]  # by path, parents first; None for a folder

_CALLS = "/^(open|openat|writev?|f(data)?sync|rename.*|(un)?link(at)?|mkdir(at)?|rmdir)$"
_TEXT = re.compile(r'([<"])((?:\\x..)*)[>"]')


class Operation(NamedTuple):
    kind: str
    path: str
    target: str = ""
    data: bytes = b""


def record(command: Sequence[str], root: Path, log: Path) -> list[Operation]:
    """What the command and its children did under `root`, in the order in which the calls ended."""
    options = [
        "-f",
        "--seccomp-bpf",
        "-qq",
        "-z",
        "-y",
        "-xx",
        "-s",
        "1000000",
        "-e",
        "signal=none",
    ]
    trace = ["strace", *options, "-e", f"trace={_CALLS}", "-o", str(log)]
    subprocess.run([*trace, *command], check=True, capture_output=True)
    marker = "".join(f"\\x{byte:02x}" for byte in bytes(root))
    with log.open() as lines:
        found = (_parsed(line, root) for line in lines if marker in line)
        return [operation for operation in found if operation]


def _parsed(line: str, root: Path) -> Operation | None:
    call, arguments, result = re.fullmatch(r"\d+ +(\w+)\((.*)\) += (\d+).*\n", line).groups()
    texts = [(q, bytes.fromhex(text.replace("\\x", ""))) for q, text in _TEXT.findall(arguments)]
    data, paths, folder = b"", [], Path()
    if call.startswith("write") or call.endswith("sync"):
        paths = [Path(os.fsdecode(texts[0][1]))]
        data = b"".join(text for _, text in texts[1:])[: int(result)]
    else:
        for quote, text in texts:  # a name may follow the folder that it is relative to
            if quote == "<":
                folder = Path(os.fsdecode(text))
            else:
                paths.append(folder / os.fsdecode(text))
    kind = re.sub("at2?$|v$|^f(data)?", "", call).replace("rmdir", "unlink")
    if not paths[0].is_relative_to(root) or (kind == "open" and "O_CREAT" not in arguments):
        return None
    return Operation(kind, *(str(path.relative_to(root)) for path in paths), data=data)


@dataclass(eq=False)
class _File:
    data: bytes = b""
    synced: int = 0  # files only grow


@dataclass(eq=False)
class _Folder:
    names: dict[str, "_Node"] = field(default_factory=dict)
    synced: dict[str, "_Node"] = field(default_factory=dict)
    changes: list[tuple[str, "_Node | None"]] = field(default_factory=list)

    def set(self, name: str, node: "_Node | None") -> None:
        self.changes.append((name, node))
        _assign(self.names, name, node)

    def sync(self) -> None:
        self.synced, self.changes = dict(self.names), []


_Node = _File | _Folder


class Disk:
    def __init__(self, files: Files) -> None:
        """All of `files` are safe."""
        self._root = _Folder()
        for path, data in files.items():
            folder, name = self._place(path)
            folder.set(name, _Folder() if data is None else _File(data, len(data)))
            folder.sync()

    def apply(self, operation: Operation) -> None:
        kind, path, target, data = operation
        folder, name = self._place(path)
        node = folder.names.get(name) if name else folder
        if kind in ("open", "mkdir"):
            assert node is None, f"{path} was written in place"
            folder.set(name, _File() if kind == "open" else _Folder())
        elif kind == "write":
            node.data += data
        elif kind == "sync" and isinstance(node, _File):
            node.synced = len(node.data)
        elif kind == "sync":
            node.sync()
        if kind in ("link", "rename"):
            other, new_name = self._place(target)
            other.set(new_name, node)
        if kind in ("unlink", "rename"):
            folder.set(name, None)

    def after_power_cut(self, survival: float, chance: random.Random) -> Files:
        """Each unsynced change is kept with the probability `survival`."""

        def contents(folder: _Folder, prefix: str) -> Iterator[tuple[str, bytes | None]]:
            names = dict(folder.synced)
            for name, node in folder.changes:
                if chance.random() < survival:
                    _assign(names, name, node)
            for name, node in names.items():
                if isinstance(node, _Folder):
                    yield prefix + name, None
                    yield from contents(node, f"{prefix}{name}/")
                else:
                    yield prefix + name, node.data[: node.synced] + rest(node.data[node.synced :])

        def rest(data: bytes) -> bytes:
            if not data or chance.random() < survival:
                return data
            cut = chance.randrange(len(data))
            lost = len(data) - cut
            return chance.choice(
                [b"", data[:cut], data[:cut] + bytes(lost), data[:cut] + chance.randbytes(lost)]
            )

        return dict(contents(self._root, ""))

    def _place(self, path: str) -> tuple[_Folder, str]:
        folder = self._root
        for name in Path(path).parent.parts:
            folder = folder.names[name]
        return folder, Path(path).name


def _assign(names: dict[str, _Node], name: str, node: _Node | None) -> None:
    if node is None:
        names.pop(name, None)
    else:
        names[name] = node


def read_files(root: Path) -> Files:
    return {
        str(path.relative_to(root)): None if path.is_dir() else path.read_bytes()
        for path in sorted(root.rglob("*"))
    }


def write_files(root: Path, files: Files) -> None:
    root.mkdir()
    for path, data in files.items():
        if data is None:
            (root / path).mkdir()
        else:
            (root / path).write_bytes(data)
